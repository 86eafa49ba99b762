#include "viewer/page.h"

#include "eus/core/registry.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define THREE_FOLDER "/usr/share/javascript/three"

static const char *const three_files[] = {"three.min.js", "examples/js/controls/OrbitControls.js",
                                          "examples/js/lines/LineSegmentsGeometry.js",
                                          "examples/js/lines/LineMaterial.js",
                                          "examples/js/lines/LineSegments2.js"};

static const char *const own_scripts[] = {"viewer/page/wire.js",    "viewer/page/figures.js",
                                          "viewer/page/stage.js",   "viewer/page/panel.js",
                                          "viewer/page/sources.js", "viewer/page/main.js"};

static void add_text(viewer_bytes *page, const char *text)
{
    viewer_add_bytes(page, text, strlen(text));
}

static void add_embedded(viewer_bytes *page, const char *before, const char *path,
                         const char *after)
{
    const eus_embedded_file *file = eus_find_embedded(path);
    add_text(page, before);
    viewer_add_bytes(page, file->begin, file->end - file->begin);
    add_text(page, after);
}

static bool add_three_file(viewer_bytes *page, const char *name, char *problem)
{
    const char *chosen = getenv("NEREUS_THREE_JS");
    char path[4096], block[1 << 14];
    snprintf(path, sizeof path, "%s/%s", chosen ? chosen : THREE_FOLDER, name);
    FILE *in = fopen(path, "rbe");
    add_text(page, "<script>\n");
    for (size_t length; in && (length = fread(block, 1, sizeof block, in));)
        viewer_add_bytes(page, block, length);
    add_text(page, "\n</script>\n");
    bool done = in && !ferror(in);
    if (!done)
        snprintf(problem, VIEWER_PROBLEM_BYTES, "install the package libjs-three (%.250s: %s)",
                 path, strerror(errno));
    if (in)
        fclose(in);
    return done;
}

/* In base 64 no name of a program's can end the element. */
static void add_base64(viewer_bytes *page, const viewer_bytes *records)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < records->length; at += 3) {
        size_t count = records->length - at < 3 ? records->length - at : 3;
        uint32_t bits = 0;
        for (size_t i = 0; i < 3; i++)
            bits = bits << 8 | (i < count ? (uint8_t)records->bytes[at + i] : 0);
        char group[4];
        for (size_t i = 0; i < 4; i++)
            group[i] = i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=';
        viewer_add_bytes(page, group, sizeof group);
    }
}

bool viewer_compose_page(viewer_bytes *page, const viewer_bytes *records, int rate,
                         char problem[VIEWER_PROBLEM_BYTES])
{
    add_embedded(page, "", "viewer/page/page.html", "");
    add_embedded(page, "<style>\n", "viewer/page/page.css", "</style>\n");
    if (records) {
        char opening[100];
        snprintf(opening, sizeof opening,
                 "<script id=\"recording\" type=\"text/plain\" data-rate=\"%d\">", rate);
        add_text(page, opening);
        add_base64(page, records);
        add_text(page, "</script>\n");
    }
    for (size_t i = 0; i < sizeof three_files / sizeof *three_files; i++)
        if (!add_three_file(page, three_files[i], problem))
            return false;
    for (size_t i = 0; i < sizeof own_scripts / sizeof *own_scripts; i++)
        add_embedded(page, "<script>\n", own_scripts[i], "</script>\n");
    snprintf(problem, VIEWER_PROBLEM_BYTES, "there is no memory for the page");
    return !page->failed && !(records && records->failed);
}
