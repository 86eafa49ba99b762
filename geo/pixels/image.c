#include "base/draft.h"
#include "geo/pixels/formats.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { FILE_LIMIT = 1 << 30, FIRST_ROOM = 1 << 16 };

bool geo_image_fail(geo_image_problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
    return false;
}

bool geo_allocate_image(geo_image *image, uint32_t width, uint32_t height, int channels,
                        geo_image_problem *problem)
{
    if (!width || !height || (uint64_t)width * height > GEO_IMAGE_PIXEL_LIMIT)
        return geo_image_fail(problem, "it has %u x %u pixels, and an image has from 1 to %d",
                              width, height, GEO_IMAGE_PIXEL_LIMIT);
    *image = (geo_image){(int)width, (int)height, channels, NULL};
    image->pixels = calloc(geo_image_bytes(image), 1);
    return image->pixels || geo_image_fail(problem, "there is no memory for its pixels");
}

static bool begins_with(const uint8_t *bytes, size_t length, const char *mark)
{
    return length >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

static bool decode(const uint8_t *bytes, size_t length, geo_image *image,
                   geo_image_problem *problem)
{
    if (begins_with(bytes, length, "\x89PNG"))
        return geo_decode_png(bytes, length, image, problem);
    if (begins_with(bytes, length, "\xff\xd8"))
        return geo_decode_jpeg(bytes, length, image, problem);
    if (length >= 2 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6')
        return geo_decode_pnm(bytes, length, image, problem);
    return geo_image_fail(problem, length ? "it is no PNG, JPEG or PNM image" : "it is empty");
}

bool geo_decode_image(const uint8_t *bytes, size_t length, geo_image *image,
                      geo_image_problem *problem)
{
    *image = (geo_image){0};
    if (decode(bytes, length, image, problem))
        return true;
    free(image->pixels);
    *image = (geo_image){0};
    return false;
}

/* Gives 0 or a value of errno. The size of a pipe is not known beforehand. */
static int read_all(FILE *in, uint8_t **bytes, size_t *length)
{
    struct stat status;
    if (fstat(fileno(in), &status) == 0 && status.st_size >= FILE_LIMIT)
        return EFBIG;
    for (size_t room = FIRST_ROOM; room <= FILE_LIMIT; room *= 2) {
        uint8_t *larger = realloc(*bytes, room);
        if (!larger)
            return ENOMEM;
        *bytes = larger;
        *length += fread(larger + *length, 1, room - *length, in);
        if (*length < room)
            return ferror(in) ? errno : 0;
    }
    return EFBIG;
}

bool geo_read_image(const char *path, geo_image *image, geo_image_problem *problem)
{
    *image = (geo_image){0};
    FILE *in = fopen(path, "rbe");
    if (!in)
        return geo_image_fail(problem, "%s", strerror(errno));
    uint8_t *bytes = NULL;
    size_t length = 0;
    int failure = read_all(in, &bytes, &length);
    fclose(in);
    bool done = failure ? geo_image_fail(problem, "%s", strerror(failure))
                        : geo_decode_image(bytes, length, image, problem);
    free(bytes);
    return done;
}

bool geo_encode_image(const geo_image *image, geo_image_format format, int quality, char **bytes,
                      size_t *length, geo_image_problem *problem)
{
    *bytes = NULL;
    if (!image->width || !image->height)
        return geo_image_fail(problem, "the image has no pixels");
    if (image->channels == 4 && format != GEO_IMAGE_PNG)
        return geo_image_fail(problem, "only PNG keeps transparency");
    FILE *out = open_memstream(bytes, length);
    if (!out)
        return geo_image_fail(problem, "%s", strerror(errno));
    bool done = true;
    if (format == GEO_IMAGE_PNG)
        done = geo_encode_png(out, image, problem);
    else if (format == GEO_IMAGE_JPEG)
        done = geo_encode_jpeg(out, image, quality, problem);
    else
        geo_encode_pnm(out, image);
    bool cut = ferror(out);
    if ((fclose(out) != 0 || cut) && done)
        done = geo_image_fail(problem, "%s", strerror(ENOMEM));
    if (!done) {
        free(*bytes);
        *bytes = NULL;
    }
    return done;
}

bool geo_write_image(const char *path, const geo_image *image, geo_image_format format, int quality,
                     geo_image_problem *problem)
{
    char *bytes;
    size_t length;
    if (!geo_encode_image(image, format, quality, &bytes, &length, problem))
        return false;
    int failure = base_replace_file(path, bytes, length, BASE_DRAFT_NO_SYNC);
    free(bytes);
    return !failure || geo_image_fail(problem, "%s", strerror(failure));
}
