/* Pixels as Lisp hands them to C: a list of the width, the height, the bytes of a pixel, and a
 * string of them all. */
#ifndef GEO_BINDING_IMAGE_FILES_H
#define GEO_BINDING_IMAGE_FILES_H

#include "eus/core/primitive.h"
#include "geo/pixels/image.h"

/* The image points into the string, and keeps it alive. */
geo_image eus_arg_pixels(eus_context *ctx, eus_args args, size_t index);

#endif
