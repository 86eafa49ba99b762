#include "eus/cli/names.h"

#include <string.h>

static const cli_name table[] = {
    {"eus", NULL},
    {"eusg", NULL},
    {"irteus", "lisp::require-irteus"},
    {"irteusgl", "lisp::require-irteus"},
    {"roseus", "lisp::require-roseus"},
};

const cli_name *cli_find_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    for (size_t i = 0; i < sizeof table / sizeof *table; i++)
        if (!strcmp(slash ? slash + 1 : path, table[i].name))
            return &table[i];
    return NULL;
}
