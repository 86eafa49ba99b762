/* Images in memory, and as PNG, JPEG and PNM files. libpng and libjpeg are opened at first use.
 *
 * A function that gives false has written the cause into `problem`, and leaves nothing to free. */
#ifndef GEO_PIXELS_IMAGE_H
#define GEO_PIXELS_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GEO_IMAGE_PIXEL_LIMIT = 100 * 1000 * 1000, GEO_IMAGE_PROBLEM_BYTES = 256 };

typedef struct {
    int width, height;
    int channels;    /* 1 for grey, 3 for red, green and blue, 4 for those and opacity */
    uint8_t *pixels; /* row after row from the top, with no gaps */
} geo_image;

typedef enum { GEO_IMAGE_PNG, GEO_IMAGE_JPEG, GEO_IMAGE_PNM } geo_image_format;

typedef struct {
    char text[GEO_IMAGE_PROBLEM_BYTES];
} geo_image_problem;

static inline size_t geo_image_bytes(const geo_image *image)
{
    return (size_t)image->width * (size_t)image->height * (size_t)image->channels;
}

/* The contents tell the format. The image has 1 or 3 channels, and the caller frees its pixels. */
bool geo_decode_image(const uint8_t *bytes, size_t length, geo_image *image,
                      geo_image_problem *problem);
bool geo_read_image(const char *path, geo_image *image, geo_image_problem *problem);

/* Only PNG takes 4 channels, and only JPEG has a quality, from 1 to 100. The caller frees BYTES. */
bool geo_encode_image(const geo_image *image, geo_image_format format, int quality, char **bytes,
                      size_t *length, geo_image_problem *problem);
/* A file that is already at PATH is replaced only once the new one is complete. */
bool geo_write_image(const char *path, const geo_image *image, geo_image_format format, int quality,
                     geo_image_problem *problem);

#endif
