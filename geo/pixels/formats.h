/* What image.c and the three formats ask of each other. A decoder may leave pixels behind when it
 * fails, and image.c frees them. */
#ifndef GEO_PIXELS_FORMATS_H
#define GEO_PIXELS_FORMATS_H

#include "geo/pixels/image.h"

#include <stdio.h>

/* Gives false. */
__attribute__((format(printf, 2, 3))) bool geo_image_fail(geo_image_problem *problem,
                                                          const char *format, ...);

/* Refuses a size beyond the limit before it takes any memory. */
bool geo_allocate_image(geo_image *image, uint32_t width, uint32_t height, int channels,
                        geo_image_problem *problem);

bool geo_decode_png(const uint8_t *bytes, size_t length, geo_image *image,
                    geo_image_problem *problem);
bool geo_decode_jpeg(const uint8_t *bytes, size_t length, geo_image *image,
                     geo_image_problem *problem);
bool geo_decode_pnm(const uint8_t *bytes, size_t length, geo_image *image,
                    geo_image_problem *problem);

bool geo_encode_png(FILE *out, const geo_image *image, geo_image_problem *problem);
bool geo_encode_jpeg(FILE *out, const geo_image *image, int quality, geo_image_problem *problem);
void geo_encode_pnm(FILE *out, const geo_image *image);

#endif
