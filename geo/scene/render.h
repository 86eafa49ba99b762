/* The pixels of a scene, with no display and no graphics card. */
#ifndef GEO_SCENE_RENDER_H
#define GEO_SCENE_RENDER_H

#include "geo/scene/scene.h"

/* Fills IMAGE, which has the lens's size and 3 or 4 channels. With 3, a scene that has no
 * background stands on black. Unless it is NULL, DEPTHS gets the depth of each pixel, or 0 where
 * there is nothing; the pixels are then single samples, so that both agree. */
bool geo_render_scene(const geo_scene *scene, const geo_image *image, float *depths,
                      geo_image_problem *problem);

#endif
