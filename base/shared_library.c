#include "base/shared_library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

bool base_open_library(const base_shared_library *library, void *table, char *problem, size_t room)
{
    int mode = RTLD_LAZY | (library->global ? RTLD_GLOBAL : RTLD_LOCAL);
    void *handle = NULL;
    for (size_t i = 0; !handle && i < sizeof library->files / sizeof *library->files; i++)
        if (library->files[i])
            handle = dlopen(library->files[i], mode);
    void *address = handle;
    for (const base_import *import = library->imports; address && import->name; import++) {
        address = dlsym(handle, import->name);
        memcpy((char *)table + import->offset, &address, sizeof address);
    }
    if (!address)
        snprintf(problem, room, "install the package %s (%s)", library->package, dlerror());
    return address;
}
