/* Packages: tables from names to symbols, safe to use from many threads.
 *
 * Looking up takes no lock. Every change to any package is made under one lock of the runtime. */
#ifndef EUS_CORE_PACKAGE_H
#define EUS_CORE_PACKAGE_H

#include "eus/core/symbol.h"

enum {
    EUS_PACKAGE_NAMES = 1,
    EUS_PACKAGE_USE,
    EUS_PACKAGE_SYMVECTOR,
    EUS_PACKAGE_SYMCOUNT,
    EUS_PACKAGE_INTSYMVECTOR,
    EUS_PACKAGE_INTSYMCOUNT,
    EUS_PACKAGE_SHADOWS,
    EUS_PACKAGE_USED_BY,
    /* Hidden: */
    EUS_PACKAGE_TABLE,
    EUS_PACKAGE_SLOTS
};

/* Makes LISP, KEYWORD, SYSTEM (SYS), UNIX, COMPILER (COMP), GEOMETRY (GEO), HELP and USER, enters
 * nil and t, and defines *package* (as LISP) and the package constants. The first step of a
 * runtime after its class table: no class object, state hook or function exists yet. */
void eus_open_packages(eus_context *ctx);

/* By name or nickname; nil if there is none. */
eus_value eus_find_package(eus_context *ctx, const char *name, size_t length);
/* Finds it, or makes it using LISP. */
eus_value eus_ensure_package(eus_context *ctx, const char *name);
/* `names` is a list of strings, the name first. Both refuse a name that another package has. */
eus_value eus_make_package(eus_context *ctx, eus_value names);
void eus_rename_package(eus_context *ctx, eus_value package, eus_value names);
/* The runtime's own list, newest first: do not change it. */
eus_value eus_all_packages(eus_context *ctx);
bool eus_uses_package(eus_value user, eus_value used);
void eus_use_package(eus_context *ctx, eus_value user, eus_value used);
void eus_unuse_package(eus_context *ctx, eus_value user, eus_value used);
eus_value eus_current_package(eus_context *ctx);
eus_value eus_keyword_package(eus_context *ctx);

/* The symbol that the reader would find there, made if there is none. */
eus_value eus_intern(eus_context *ctx, eus_value package, const char *name, size_t length);
/* The same without making one: EUS_ABSENT if there is none. */
eus_value eus_find_accessible(eus_context *ctx, eus_value package, const char *name, size_t length);
/* EUS_ABSENT unless the package exports a symbol of that name. */
eus_value eus_find_external(eus_context *ctx, eus_value package, const char *name, size_t length);
/* EUS_ABSENT unless a symbol of that name is in the package itself, not just inherited. */
eus_value eus_find_present(eus_context *ctx, eus_value package, const char *name, size_t length);
/* A new list of the symbols that are present, or of those that are exported. */
eus_value eus_package_symbols(eus_context *ctx, eus_value package, bool only_external);

/* Makes `symbol` present unless another of its name is. Gives the one that is present then. */
eus_value eus_import(eus_context *ctx, eus_value package, eus_value symbol);
/* Imports it too, or raises an error. The packages that use this one are not examined. */
void eus_export(eus_context *ctx, eus_value package, eus_value symbol);
void eus_unexport(eus_context *ctx, eus_value package, eus_value symbol);
/* False if it was not present. */
bool eus_unintern(eus_context *ctx, eus_value package, eus_value symbol);

/* Interns a name that is spelled as eus/core/registry.h says. With `defining`, exports it unless
 * it has two colons. */
eus_value eus_intern_spelled(eus_context *ctx, const char *spelling, bool defining);

#endif
