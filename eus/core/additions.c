#include "eus/core/additions.h"

#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/package.h"

#include <stdlib.h>

static const char *const euslisp_names[] = {
#include "eus/core/euslisp_names.h"
};

enum { USE_LIMIT = 1 << 16 };

static int compare_names(const void *name, const void *entry)
{
    return strcmp(name, *(const char *const *)entry);
}

static bool is_exported_by_euslisp(const char *name)
{
    return bsearch(name, euslisp_names, sizeof euslisp_names / sizeof *euslisp_names,
                   sizeof *euslisp_names, compare_names);
}

/* A special form, a variable and a class mean something only through the one symbol. */
static bool names_only_a_library_function(eus_context *ctx, eus_value symbol)
{
    eus_autoload(ctx, symbol);
    eus_value definition = eus_slot(symbol, EUS_SYMBOL_LIBRARY_FUNCTION);
    return definition != EUS_UNBOUND && !eus_is_fixnum(definition) &&
           eus_slot(symbol, EUS_SYMBOL_LIBRARY_CLASS) == EUS_NIL &&
           !eus_symbol_is(ctx, symbol, EUS_LIBRARY_VARIABLE);
}

eus_value eus_inherit(eus_context *ctx, eus_value package, eus_value symbol)
{
    if (ctx->in_library || !eus_has_kind(symbol, EUS_KIND_SYMBOL) ||
        eus_slot(symbol, EUS_SYMBOL_PACKAGE) == package)
        return symbol;
    eus_value name = eus_symbol_name(ctx, symbol);
    const char *bytes = eus_bytes(name);
    size_t length = eus_vector_length(name);
    if (strcmp(bytes, "EVAL-DYNAMIC") == 0)
        __atomic_store_n(&ctx->runtime->reads_frames, true, __ATOMIC_RELAXED);
    eus_value lisp = eus_slot(EUS_KNOWN(ctx, "*lisp-package*"), EUS_SYMBOL_VALUE);
    if (package == eus_slot(EUS_KNOWN(ctx, "*user-package*"), EUS_SYMBOL_VALUE) ||
        eus_slot(symbol, EUS_SYMBOL_PACKAGE) != lisp || is_exported_by_euslisp(bytes) ||
        eus_find_present(ctx, package, bytes, length) != EUS_ABSENT ||
        !names_only_a_library_function(ctx, symbol))
        return symbol;

    eus_value used = eus_slot(package, EUS_PACKAGE_USE);
    for (int left = USE_LIMIT; left && eus_is_cons(used); left--, used = eus_cdr(used)) {
        eus_value other = eus_car(used);
        if (other == lisp || !eus_has_kind(other, EUS_KIND_PACKAGE))
            continue;
        eus_value exported = eus_find_external(ctx, other, bytes, length);
        if (exported != EUS_ABSENT)
            return exported;
    }
    eus_value own = eus_make_symbol(ctx, eus_make_string(ctx, bytes, length));
    eus_set_function(ctx, own, eus_definition(ctx, symbol, true));
    eus_value present = eus_import(ctx, package, own);
    if (present == own)
        eus_set_slot(ctx, package, EUS_PACKAGE_SHADOWS,
                     eus_cons(ctx, own, eus_slot(package, EUS_PACKAGE_SHADOWS)));
    return present;
}
