/* Boxes that turn with what they hold.
 *
 * Around a patch of a curved surface such a box is as thin as the patch's bulge, where a box along
 * the axes is as thick as the patch is wide. That is what keeps a query near a finely divided
 * surface from visiting all of its neighbourhood. */
#ifndef GEO_COLLISION_ORIENTED_BOX_H
#define GEO_COLLISION_ORIENTED_BOX_H

#include "geo/algebra/space.h"

#include <stdbool.h>

typedef struct {
    geo_rotation axes; /* unit rows */
    geo_point center;
    geo_point half; /* half the size along each axis */
} geo_oriented_box;

/* A tight box around one point or more. */
geo_oriented_box geo_oriented_box_around(const geo_point *points, int count);

static inline geo_oriented_box geo_oriented_box_moved(const geo_pose *pose,
                                                      const geo_oriented_box *box)
{
    return (geo_oriented_box){{{geo_rotate(pose->rotation, box->axes.row[0]),
                                geo_rotate(pose->rotation, box->axes.row[1]),
                                geo_rotate(pose->rotation, box->axes.row[2])}},
                              geo_pose_apply(*pose, box->center),
                              box->half};
}

/* No more than the distance between the boxes. It may stop at any bound above ENOUGH. */
double geo_oriented_boxes_gap(const geo_oriented_box *a, const geo_oriented_box *b, double enough);

/* Zero for a point inside. */
double geo_oriented_box_distance(const geo_oriented_box *box, geo_point point);

/* Whether a ray meets the box when that is grown by MARGIN. */
bool geo_oriented_box_meets_ray(const geo_oriented_box *box, geo_point origin, geo_point direction,
                                double margin);

#endif
