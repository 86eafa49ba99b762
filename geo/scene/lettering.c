#include "geo/scene/lettering.h"

#include "base/shared_library.h"

#include <ft2build.h>
#include <stdio.h>
#include FT_FREETYPE_H

#define FONT "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"

#define FUNCTIONS(X)                                                                               \
    X(FT_Init_FreeType) X(FT_Done_FreeType) X(FT_New_Face) X(FT_Set_Pixel_Sizes) X(FT_Load_Char)

typedef struct {
    FUNCTIONS(BASE_IMPORTED_MEMBER)
} imported;

/* A byte that starts no character of UTF-8 stands for itself. */
static unsigned long take_character(const uint8_t **text)
{
    unsigned long code = *(*text)++;
    int more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : code >= 0xc0;
    if (more && (**text & 0xc0) == 0x80)
        code &= 0x3f >> more;
    for (; more && (**text & 0xc0) == 0x80; more--)
        code = code << 6 | (*(*text)++ & 0x3f);
    return code;
}

static void stamp(const geo_image *image, const FT_Bitmap *glyph, long left, long top,
                  geo_tint color)
{
    const uint8_t ink[] = {color.red, color.green, color.blue, 255};
    for (long y = top > 0 ? top : 0; y < top + glyph->rows && y < image->height; y++)
        for (long x = left > 0 ? left : 0; x < left + glyph->width && x < image->width; x++) {
            int cover = glyph->buffer[(y - top) * glyph->pitch + x - left];
            uint8_t *pixel = image->pixels + image->channels * (y * image->width + x);
            for (int part = 0; part < image->channels; part++)
                pixel[part] = (ink[part] * cover + pixel[part] * (255 - cover)) / 255;
        }
}

static void letter(const imported *lib, FT_Face face, const geo_image *image,
                   const geo_caption *caption)
{
    if (!(fabsf(caption->x) + fabsf(caption->y) < 1e8F))
        return;
    lib->FT_Set_Pixel_Sizes(face, 0, (FT_UInt)lrintf(caption->size));
    long x = lrintf(caption->x), y = lrintf(caption->y);
    for (const uint8_t *text = (const uint8_t *)caption->text; *text;) {
        if (lib->FT_Load_Char(face, take_character(&text), FT_LOAD_RENDER | FT_LOAD_NO_BITMAP))
            continue;
        FT_GlyphSlot glyph = face->glyph;
        stamp(image, &glyph->bitmap, x + glyph->bitmap_left, y - glyph->bitmap_top, caption->color);
        x += glyph->advance.x / 64;
    }
}

bool geo_letter_image(const geo_image *image, const geo_caption *captions, size_t count,
                      geo_image_problem *problem)
{
    static const base_import imports[] = {FUNCTIONS(BASE_IMPORT_ROW){NULL, 0}};
    static const base_shared_library freetype = {
        .files = {"libfreetype.so.6"}, .package = "libfreetype6", .imports = imports};
    imported lib;
    if (!base_open_library(&freetype, &lib, problem->text, sizeof problem->text))
        return false;
    FT_Library library = NULL;
    FT_Face face;
    bool ready = !lib.FT_Init_FreeType(&library) && !lib.FT_New_Face(library, FONT, 0, &face);
    for (size_t i = 0; ready && i < count; i++)
        letter(&lib, face, image, &captions[i]);
    lib.FT_Done_FreeType(library);
    if (!ready)
        snprintf(problem->text, sizeof problem->text,
                 "its text needs %s: install the package fonts-dejavu-core", FONT);
    return ready;
}
