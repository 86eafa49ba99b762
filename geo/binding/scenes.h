/* Shapes, canvases and scenes as Lisp has them: handles, which lib/viewer/ keeps to itself. What a
 * getter gives lasts as long as its argument. */
#ifndef GEO_BINDING_SCENES_H
#define GEO_BINDING_SCENES_H

#include "geo/binding/boundary.h"
#include "geo/scene/canvas.h"

geo_shape *eus_arg_scene_shape(eus_context *ctx, eus_args args, size_t index);
geo_canvas *eus_arg_canvas(eus_context *ctx, eus_args args, size_t index);
/* NULL unless the value is one. */
const geo_scene *eus_scene_of(eus_value value);
const geo_scene *eus_arg_scene(eus_context *ctx, eus_args args, size_t index);
/* Refuses one with a cloud of points, which WHAT cannot hold. */
const geo_scene *eus_arg_faces_scene(eus_context *ctx, eus_args args, size_t index,
                                     const char *what);

/* Raises the error for a lack of memory unless DONE. */
void eus_require_drawn(eus_context *ctx, bool done);

/* The shape of the rows of a matrix, less those that are not finite. COLORS is nil, a matrix with a
 * row for each point, or the axis along which they run through the rainbow. With a matrix of
 * NORMALS it is a short line along each. The caller releases it. */
geo_shape *eus_cloud_shape(eus_context *ctx, geo_matrix points, eus_value colors,
                           eus_value normals);

#endif
