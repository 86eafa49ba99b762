#include "mem/machine.h"

#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* SIZE_MAX if the file is missing or says "max". */
static size_t read_limit(const char *path)
{
    char text[32] = "";
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return SIZE_MAX;
    size_t limit = read(file, text, sizeof text - 1) > 0 ? strtoull(text, NULL, 10) : 0;
    close(file);
    return limit ? limit : SIZE_MAX;
}

/* A container may have its own group mounted as the root, under a name that still starts from the
 * machine's. Going up through the folders that are missing finds that limit too. */
static size_t least_limit(const char *mount, const char *hierarchy, char *group, const char *name)
{
    size_t least = SIZE_MAX;
    char *end = group + (strcmp(group, "/") == 0 ? 0 : strlen(group));
    for (; end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path;
        if (asprintf(&path, "%s%s%s/%s", mount, hierarchy, group, name) < 0)
            break;
        least = smaller(least, read_limit(path));
        free(path);
    }
    return least;
}

static bool names_memory(char *controllers)
{
    for (const char *name; (name = strsep(&controllers, ","));)
        if (strcmp(name, "memory") == 0)
            return true;
    return false;
}

/* A line is NUMBER:CONTROLLERS:GROUP. Version 2 has one hierarchy, and lists no controllers. */
static size_t limit_of_line(char *line, const char *mount)
{
    line[strcspn(line, "\n")] = '\0';
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    if (!line)
        return SIZE_MAX;
    if (!*controllers)
        return least_limit(mount, "", line, "memory.max");
    return names_memory(controllers) ? least_limit(mount, "/memory", line, "memory.limit_in_bytes")
                                     : SIZE_MAX;
}

size_t mem_group_limit(const char *membership, const char *mount)
{
    FILE *file = fopen(membership, "re");
    if (!file)
        return limit_of_line((char[]){"0::/"}, mount);
    size_t least = SIZE_MAX, room = 0;
    char *line = NULL;
    while (getline(&line, &room, file) > 0)
        least = smaller(least, limit_of_line(line, mount));
    free(line);
    fclose(file);
    return least;
}

size_t mem_machine_bytes(void)
{
    return smaller((size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE),
                   mem_group_limit("/proc/self/cgroup", "/sys/fs/cgroup"));
}
