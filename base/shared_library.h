/* Libraries that are opened at their first use, so that a program without that use needs neither
 * the time nor the package. */
#ifndef BASE_SHARED_LIBRARY_H
#define BASE_SHARED_LIBRARY_H

#include <stdbool.h>
#include <stddef.h>

/* A symbol, and the place for its address in the caller's table. */
typedef struct base_import {
    const char *name;
    size_t offset;
} base_import;

/* For a list of functions written as an X macro: the members of a table, typed by the library's own
 * header, and the rows that fill a table whose type is called `imported`. */
#define BASE_IMPORTED_MEMBER(name) __typeof__(name) *name;
#define BASE_IMPORT_ROW(name) {#name, offsetof(imported, name)},

typedef struct base_shared_library {
    const char *files[4];       /* the names to try, newest first */
    const char *package;        /* the Debian package to name if none opens */
    const base_import *imports; /* ends with a NULL name */
    bool global;                /* its own plug-ins look for its symbols */
} base_shared_library;

/* Fills the table, or writes the cause into `problem` and gives false. It may wait for the disk.
 * The library is never closed, since it may have started threads; opening it again is cheap. */
bool base_open_library(const base_shared_library *library, void *table, char *problem, size_t room);

#endif
