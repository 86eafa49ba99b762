#include "eus/cli/history.h"

#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { HISTORY_LENGTH = 2000 };

static bool find_file(char path[static PATH_MAX])
{
    const char *named = getenv("NEREUS_HISTORY"), *home = getenv("HOME");
    if (named)
        return *named && snprintf(path, PATH_MAX, "%s", named) < PATH_MAX;
    return home && snprintf(path, PATH_MAX, "%s/.nereus_history", home) < PATH_MAX;
}

static History *make_history(void)
{
    HistEvent event;
    History *inputs = history_init();
    if (inputs) {
        history(inputs, &event, H_SETSIZE, HISTORY_LENGTH);
        history(inputs, &event, H_SETUNIQUE, 1);
    }
    return inputs;
}

/* False if there is something else under that name, which must not be overwritten. */
static bool load_file(History *inputs, const char *path)
{
    HistEvent event;
    struct stat file;
    if (stat(path, &file) < 0)
        return true;
    return S_ISREG(file.st_mode) && (!file.st_size || history(inputs, &event, H_LOAD, path) >= 0);
}

History *cli_load_history(void)
{
    char path[PATH_MAX];
    History *inputs = make_history();
    if (inputs && find_file(path) && !load_file(inputs, path))
        fprintf(stderr, "nereus: %s is no history file, so inputs are not saved\n", path);
    return inputs;
}

void cli_add_to_history(History *inputs, const char *input)
{
    HistEvent event;
    history(inputs, &event, H_ENTER, input);

    char path[PATH_MAX];
    History *saved = find_file(path) ? make_history() : NULL;
    if (!saved)
        return;
    if (load_file(saved, path)) {
        history(saved, &event, H_ENTER, input);
        history(saved, &event, H_SAVE, path);
    }
    history_end(saved);
}
