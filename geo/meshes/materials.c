/* The colours in the material files of an OBJ. They only adorn it, so what cannot be read is left
 * without colour. */
#include "geo/meshes/formats.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 24 };

/* From the next word to the end of the line's last. */
static geo_material rest_of_line(geo_words *words)
{
    geo_material text = {words->next, 0, GEO_NO_COLOR};
    while (geo_next_word_in_line(words)) {
        text.name = text.length ? text.name : words->word;
        text.length = (int)(words->word + words->word_length - text.name);
    }
    return text;
}

static void read_materials(geo_scratch *scratch, geo_words words, geo_material_list *materials)
{
    int first = materials->count;
    words.has_comments = true;
    while (geo_next_word(&words)) {
        if (geo_word_is(&words, "newmtl"))
            GEO_PUSH(scratch, *materials, rest_of_line(&words));
        else if (geo_word_is(&words, "kd") && materials->count > first)
            materials->items[materials->count - 1].color = geo_read_color(&words);
        geo_skip_line(&words);
    }
}

static bool read_library(geo_scratch *scratch, const char *mesh_path, const char *name, int length,
                         geo_material_list *materials)
{
    const char *slash = strrchr(mesh_path, '/');
    int folder = slash && *name != '/' ? (int)(slash + 1 - mesh_path) : 0;
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%.*s%.*s", folder, mesh_path, length, name) >= PATH_MAX)
        return false;
    for (char *next = strchr(path + folder, '\\'); next; next = strchr(next, '\\'))
        *next = '/';
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode) || file.st_size > LARGEST_FILE)
        return false;
    char *bytes = GEO_TAKE(scratch, char, file.st_size);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return false;
    ssize_t count = read(descriptor, bytes, file.st_size);
    close(descriptor);
    if (count > 0)
        read_materials(scratch, geo_words_of(scratch, bytes, count, NULL), materials);
    return true;
}

/* The line names several files, unless it is one name with spaces in it. */
void geo_read_material_files(geo_scratch *scratch, geo_words *words, const char *mesh_path,
                             geo_material_list *materials)
{
    geo_words again = *words;
    geo_material whole = rest_of_line(words);
    if (whole.length == 0 || read_library(scratch, mesh_path, whole.name, whole.length, materials))
        return;
    while (geo_next_word_in_line(&again))
        read_library(scratch, mesh_path, again.word, again.word_length, materials);
}

int geo_read_material_name(geo_words *words, const geo_material_list *materials)
{
    geo_material wanted = rest_of_line(words);
    for (int i = materials->count - 1; i >= 0; i--)
        if (materials->items[i].length == wanted.length &&
            memcmp(materials->items[i].name, wanted.name, wanted.length) == 0)
            return materials->items[i].color;
    return GEO_NO_COLOR;
}
