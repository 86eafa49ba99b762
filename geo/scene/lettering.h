/* Text in an image, in DejaVu Sans, through FreeType, which is opened at first use. */
#ifndef GEO_SCENE_LETTERING_H
#define GEO_SCENE_LETTERING_H

#include "geo/scene/scene.h"

bool geo_letter_image(const geo_image *image, const geo_caption *captions, size_t count,
                      geo_image_problem *problem);

#endif
