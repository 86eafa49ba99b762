/* The pixels of image files. lib/pixels/files.l makes images of them. */
#define EUS_MODULE "pixels"

#include "geo/binding/image_files.h"

#include "eus/data/list.h"

#include <stdlib.h>

geo_image eus_arg_pixels(eus_context *ctx, eus_args args, size_t index)
{
    eus_value rest = args.values[index];
    int sizes[3];
    for (int i = 0; i < 3; i++, rest = eus_rest(rest)) {
        eus_value size = eus_first(rest);
        if (!eus_is_fixnum(size) || (uint64_t)eus_fixnum_value(size) > GEO_IMAGE_PIXEL_LIMIT)
            eus_error(ctx, EUS_ERROR_VALUE, "an image cannot have the size %v", size);
        sizes[i] = (int)eus_fixnum_value(size);
    }
    eus_value bytes = eus_first(rest);
    geo_image image = {sizes[0], sizes[1], sizes[2], NULL};
    if (!eus_is_string(bytes) ||
        (image.channels != 1 && image.channels != 3 && image.channels != 4))
        eus_error(ctx, EUS_ERROR_TYPE, "an image wants a string with 1, 3 or 4 bytes for a pixel");
    if (eus_vector_length(bytes) < geo_image_bytes(&image))
        eus_error(ctx, EUS_ERROR_VALUE, "an image of %d x %d pixels wants %zu bytes, and has %zu",
                  image.width, image.height, geo_image_bytes(&image), eus_vector_length(bytes));
    image.pixels = (uint8_t *)eus_bytes(bytes);
    return image;
}

typedef struct {
    const char *name; /* for errors; a file's path unless there are bytes to decode or to give */
    const uint8_t *source;
    geo_image image;
    geo_image_format format;
    int quality;
    char *made;
    size_t length;
    bool done;
    geo_image_problem problem;
    eus_value result;
} job;

static void read_or_decode(void *data)
{
    job *work = data;
    work->done = work->source
                     ? geo_decode_image(work->source, work->length, &work->image, &work->problem)
                     : geo_read_image(work->name, &work->image, &work->problem);
    work->made = (char *)work->image.pixels;
    work->length = geo_image_bytes(&work->image);
}

static void copy_made(eus_context *ctx, void *data)
{
    job *work = data;
    work->result = eus_make_string(ctx, work->made, work->length);
}

static void free_made(__attribute__((unused)) eus_context *ctx, void *data)
{
    free(((job *)data)->made);
}

static eus_value take_pixels(eus_context *ctx, job *work)
{
    eus_blocking(ctx, read_or_decode, work);
    if (!work->done)
        eus_error(ctx, EUS_ERROR_IO, "cannot read %s: %s", work->name, work->problem.text);
    eus_protect(ctx, copy_made, free_made, work);
    return EUS_LIST(ctx, eus_fixnum(work->image.width), eus_fixnum(work->image.height),
                    eus_fixnum(work->image.channels), work->result);
}

EUS_DEFUN(read_pixels, "image::read-pixels", "(file)", "The pixels of a PNG, JPEG or PNM file.")
{
    return take_pixels(ctx, &(job){.name = eus_arg_c_string(ctx, args, 0)});
}

EUS_DEFUN(decode_pixels, "image::decode-pixels", "(bytes name)",
          "As read-pixels, from a string that errors call NAME.")
{
    eus_value bytes = eus_arg_string(ctx, args, 0);
    return take_pixels(ctx, &(job){.name = eus_arg_c_string(ctx, args, 1),
                                   .source = (const uint8_t *)eus_bytes(bytes),
                                   .length = eus_vector_length(bytes)});
}

/* From the arguments (pixels format &optional quality), which start at FIRST. */
static job writing_job(eus_context *ctx, eus_args args, size_t first)
{
    eus_value format = args.values[first + 1];
    int64_t quality = eus_has_arg(args, first + 2) ? eus_arg_fixnum(ctx, args, first + 2) : 90;
    if (quality < 1 || quality > 100)
        eus_error(ctx, EUS_ERROR_VALUE, "the quality of a JPEG image is from 1 to 100, got %ld",
                  quality);
    return (job){.image = eus_arg_pixels(ctx, args, first),
                 .format = format == EUS_KNOWN(ctx, ":png")    ? GEO_IMAGE_PNG
                           : format == EUS_KNOWN(ctx, ":jpeg") ? GEO_IMAGE_JPEG
                                                               : GEO_IMAGE_PNM,
                 .quality = (int)quality};
}

static void write_or_encode(void *data)
{
    job *work = data;
    work->done = work->name ? geo_write_image(work->name, &work->image, work->format, work->quality,
                                              &work->problem)
                            : geo_encode_image(&work->image, work->format, work->quality,
                                               &work->made, &work->length, &work->problem);
}

EUS_DEFUN(write_pixels, "image::write-pixels", "(file pixels format &optional quality)",
          "Writes a file whose FORMAT is :png, :jpeg or :pnm.")
{
    job work = writing_job(ctx, args, 1);
    work.name = eus_arg_c_string(ctx, args, 0);
    eus_blocking(ctx, write_or_encode, &work);
    if (!work.done)
        eus_error(ctx, EUS_ERROR_IO, "cannot write %s: %s", work.name, work.problem.text);
    return args.values[0];
}

EUS_DEFUN(encode_pixels, "image::encode-pixels", "(pixels format &optional quality)",
          "The string that write-pixels would write.")
{
    job work = writing_job(ctx, args, 0);
    eus_blocking(ctx, write_or_encode, &work);
    if (!work.done)
        eus_error(ctx, EUS_ERROR_IO, "cannot encode the image: %s", work.problem.text);
    eus_protect(ctx, copy_made, free_made, &work);
    return work.result;
}
