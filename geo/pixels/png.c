/* PNG, through libpng. Samples are read as they are stored, with no gamma applied. */
#include "base/shared_library.h"
#include "geo/pixels/formats.h"

#include <png.h>
#include <setjmp.h>

#define FUNCTIONS(X)                                                                               \
    X(png_create_read_struct)                                                                      \
    X(png_create_info_struct)                                                                      \
    X(png_destroy_read_struct)                                                                     \
    X(png_init_io)                                                                                 \
    X(png_get_error_ptr)                                                                           \
    X(png_read_info)                                                                               \
    X(png_set_expand)                                                                              \
    X(png_set_strip_16)                                                                            \
    X(png_set_strip_alpha)                                                                         \
    X(png_set_interlace_handling)                                                                  \
    X(png_read_update_info)                                                                        \
    X(png_get_image_width)                                                                         \
    X(png_get_image_height)                                                                        \
    X(png_get_channels)                                                                            \
    X(png_read_row)                                                                                \
    X(png_image_write_to_stdio)

typedef struct {
    FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

static bool open_libpng(imported *lib, geo_image_problem *problem)
{
    static const base_import imports[] = {FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
    static const base_shared_library libpng = {
        .files = {"libpng16.so.16"}, .package = "libpng16-16", .imports = imports};
    return base_open_library(&libpng, lib, problem->text, sizeof problem->text);
}

typedef struct {
    imported lib;
    png_structp png;
    png_infop info;
    FILE *in;
    geo_image_problem *problem;
    jmp_buf escape;
} reading;

/* Only the library can say where the state is, so this asks for the library once more. */
static _Noreturn void give_up(png_structp png, const char *message)
{
    imported lib;
    open_libpng(&lib, &(geo_image_problem){""});
    reading *state = lib.png_get_error_ptr(png);
    geo_image_fail(state->problem, "the PNG image is damaged: %s",
                   feof(state->in) ? "it ends too soon" : message);
    longjmp(state->escape, 1);
}

static void ignore_warning(__attribute__((unused)) png_structp png,
                           __attribute__((unused)) const char *message)
{
}

static bool read_rows(reading *state, geo_image *image)
{
    const imported *lib = &state->lib;
    if (setjmp(state->escape))
        return false;
    png_structp png = state->png =
        lib->png_create_read_struct(PNG_LIBPNG_VER_STRING, state, give_up, ignore_warning);
    png_infop info = state->info = png ? lib->png_create_info_struct(png) : NULL;
    if (!info)
        return geo_image_fail(state->problem, "libpng cannot start");
    lib->png_init_io(png, state->in);
    lib->png_read_info(png, info);
    lib->png_set_expand(png);
    lib->png_set_strip_16(png);
    lib->png_set_strip_alpha(png);
    int passes = lib->png_set_interlace_handling(png);
    lib->png_read_update_info(png, info);
    if (!geo_allocate_image(image, lib->png_get_image_width(png, info),
                            lib->png_get_image_height(png, info), lib->png_get_channels(png, info),
                            state->problem))
        return false;
    for (int pass = 0; pass < passes; pass++)
        for (size_t y = 0; y < (size_t)image->height; y++)
            lib->png_read_row(png, image->pixels + y * image->width * image->channels, NULL);
    return true;
}

bool geo_decode_png(const uint8_t *bytes, size_t length, geo_image *image,
                    geo_image_problem *problem)
{
    reading state = {.problem = problem};
    if (!open_libpng(&state.lib, problem))
        return false;
    state.in = fmemopen((void *)bytes, length, "rb");
    if (!state.in)
        return geo_image_fail(problem, "there is no memory to read it");
    bool done = read_rows(&state, image);
    state.lib.png_destroy_read_struct(&state.png, &state.info, NULL);
    fclose(state.in);
    return done;
}

bool geo_encode_png(FILE *out, const geo_image *image, geo_image_problem *problem)
{
    imported lib;
    png_image header = {.version = PNG_IMAGE_VERSION,
                        .width = image->width,
                        .height = image->height,
                        .format = image->channels == 1   ? PNG_FORMAT_GRAY
                                  : image->channels == 3 ? PNG_FORMAT_RGB
                                                         : PNG_FORMAT_RGBA};
    return open_libpng(&lib, problem) &&
           (lib.png_image_write_to_stdio(&header, out, 0, image->pixels, 0, NULL) ||
            geo_image_fail(problem, "%s", header.message));
}
