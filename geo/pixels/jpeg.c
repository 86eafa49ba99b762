/* JPEG, through libjpeg. */
#include "base/shared_library.h"
#include "geo/pixels/formats.h"

#include <jpeglib.h>
#include <setjmp.h>

/* It needs jpeglib.h before it. */
#include <jerror.h>

#define FUNCTIONS(X)                                                                               \
    X(jpeg_std_error)                                                                              \
    X(jpeg_destroy)                                                                                \
    X(jpeg_CreateDecompress)                                                                       \
    X(jpeg_mem_src)                                                                                \
    X(jpeg_read_header)                                                                            \
    X(jpeg_start_decompress)                                                                       \
    X(jpeg_read_scanlines)                                                                         \
    X(jpeg_CreateCompress)                                                                         \
    X(jpeg_stdio_dest)                                                                             \
    X(jpeg_set_defaults)                                                                           \
    X(jpeg_set_quality)                                                                            \
    X(jpeg_start_compress)                                                                         \
    X(jpeg_write_scanlines)                                                                        \
    X(jpeg_finish_compress)

typedef struct {
    FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

typedef struct {
    struct jpeg_error_mgr manager; /* first, so that the callbacks find the rest */
    imported lib;
    const char *lead_in;
    geo_image_problem *problem;
    jmp_buf escape;
} codec;

static _Noreturn void give_up(j_common_ptr common)
{
    codec *state = (codec *)common->err;
    char message[JMSG_LENGTH_MAX];
    common->err->format_message(common, message);
    geo_image_fail(state->problem, "%s: %s", state->lead_in, message);
    longjmp(state->escape, 1);
}

/* After these warnings libjpeg would make up the pixels that it cannot read. */
static void note_message(j_common_ptr common, int level)
{
    int code = common->err->msg_code;
    if (level < 0 && (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER ||
                      code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
        give_up(common);
}

static bool open_codec(codec *state)
{
    static const base_import imports[] = {FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
    /* The structures differ from version to version, so only the header's own will do. */
    static const base_shared_library libjpeg = {
        .files = {JPEG_LIB_VERSION == 62   ? "libjpeg.so.62"
                  : JPEG_LIB_VERSION == 80 ? "libjpeg.so.8"
                                           : "libjpeg.so.9"},
        .package = JPEG_LIB_VERSION == 62 ? "libjpeg62-turbo" : "libjpeg-turbo8",
        .imports = imports};
    if (!base_open_library(&libjpeg, &state->lib, state->problem->text, GEO_IMAGE_PROBLEM_BYTES))
        return false;
    state->lib.jpeg_std_error(&state->manager);
    state->manager.error_exit = give_up;
    state->manager.emit_message = note_message;
    return true;
}

static JSAMPROW row_of(const geo_image *image, size_t y)
{
    return image->pixels + y * image->width * image->channels;
}

static bool read_rows(codec *state, j_decompress_ptr jpeg, const uint8_t *bytes, size_t length,
                      geo_image *image)
{
    const imported *lib = &state->lib;
    if (setjmp(state->escape))
        return false;
    lib->jpeg_CreateDecompress(jpeg, JPEG_LIB_VERSION, sizeof *jpeg);
    lib->jpeg_mem_src(jpeg, bytes, length);
    lib->jpeg_read_header(jpeg, TRUE);
    bool grey = jpeg->jpeg_color_space == JCS_GRAYSCALE;
    jpeg->out_color_space = grey ? JCS_GRAYSCALE : JCS_RGB;
    if (!geo_allocate_image(image, jpeg->image_width, jpeg->image_height, grey ? 1 : 3,
                            state->problem))
        return false;
    lib->jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height)
        lib->jpeg_read_scanlines(jpeg, &(JSAMPROW){row_of(image, jpeg->output_scanline)}, 1);
    return true;
}

bool geo_decode_jpeg(const uint8_t *bytes, size_t length, geo_image *image,
                     geo_image_problem *problem)
{
    codec state = {.lead_in = "the JPEG image is damaged", .problem = problem};
    if (!open_codec(&state))
        return false;
    struct jpeg_decompress_struct jpeg = {.err = &state.manager};
    bool done = read_rows(&state, &jpeg, bytes, length, image);
    state.lib.jpeg_destroy((j_common_ptr)&jpeg);
    return done;
}

static bool write_rows(codec *state, j_compress_ptr jpeg, FILE *out, const geo_image *image,
                       int quality)
{
    const imported *lib = &state->lib;
    if (setjmp(state->escape))
        return false;
    lib->jpeg_CreateCompress(jpeg, JPEG_LIB_VERSION, sizeof *jpeg);
    lib->jpeg_stdio_dest(jpeg, out);
    jpeg->image_width = image->width;
    jpeg->image_height = image->height;
    jpeg->input_components = image->channels;
    jpeg->in_color_space = image->channels == 1 ? JCS_GRAYSCALE : JCS_RGB;
    lib->jpeg_set_defaults(jpeg);
    lib->jpeg_set_quality(jpeg, quality, TRUE);
    lib->jpeg_start_compress(jpeg, TRUE);
    while (jpeg->next_scanline < jpeg->image_height)
        lib->jpeg_write_scanlines(jpeg, &(JSAMPROW){row_of(image, jpeg->next_scanline)}, 1);
    lib->jpeg_finish_compress(jpeg);
    return true;
}

bool geo_encode_jpeg(FILE *out, const geo_image *image, int quality, geo_image_problem *problem)
{
    codec state = {.lead_in = "JPEG cannot hold the image", .problem = problem};
    if (!open_codec(&state))
        return false;
    struct jpeg_compress_struct jpeg = {.err = &state.manager};
    bool done = write_rows(&state, &jpeg, out, image, quality);
    state.lib.jpeg_destroy((j_common_ptr)&jpeg);
    return done;
}
