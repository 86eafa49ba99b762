/* What names mean where a form stands.
 *
 * While resolving, a scope is a chain of entries, innermost first. A template keeps it as a list of
 * (kind name detail capture), where the kind is a keyword and the capture is nil or twice the
 * position among the closure's captures, plus 1 if that holds a box. */
#ifndef EUS_COMPILE_SCOPE_H
#define EUS_COMPILE_SCOPE_H

#include "eus/compile/tree.h"

typedef enum {
    EUS_SCOPE_VARIABLE,
    EUS_SCOPE_SPECIAL,
    EUS_SCOPE_SLOTS, /* the name is a class, and the local its method's receiver */
    EUS_SCOPE_FUNCTION,
    EUS_SCOPE_MACRO, /* the detail is its expander */
    EUS_SCOPE_BLOCK, /* the local is the token */
    EUS_SCOPE_TAG,   /* the same; the detail is its position in the tagbody */
    EUS_SCOPE_KINDS
} eus_scope_kind;

typedef struct eus_scope_entry {
    eus_scope_kind kind;
    eus_value name, detail;
    eus_local *local;
    eus_target *target;
    const struct eus_scope_entry *outer;
    /* The nearest, itself included, that is a method's; and that is a function's or a macro's. */
    const struct eus_scope_entry *method, *operator_entry;
    const struct eus_scope_entry *namesake; /* the next of the same name, while it is indexed */
    size_t depth;
} eus_scope_entry;

/* A deeper scope is searched through an index. */
enum { EUS_SHALLOW_SCOPE = 32 };

static inline size_t eus_scope_depth(const eus_scope_entry *scope)
{
    return scope ? scope->depth : 0;
}

eus_value eus_keep(eus_unit *unit, eus_value value);
/* Records that the code is good only while the symbol means what it means now. */
void eus_assume(eus_unit *unit, eus_value symbol);

eus_local *eus_make_local(eus_unit *unit, eus_value name);
eus_scope_entry *eus_extend_scope(eus_unit *unit, eus_scope_kind kind, eus_value name,
                                  eus_local *local);
/* The innermost entry of one of two kinds with that name, or NULL. */
const eus_scope_entry *eus_find_entry(eus_unit *unit, eus_value name, eus_scope_kind kind,
                                      eus_scope_kind other_kind);

/* Lets `lambda`, and each lambda between it and the variable's owner, reach the variable. */
void eus_capture(eus_unit *unit, eus_lambda *lambda, eus_local *local);

/* Makes a template's scope the unit's, and its captures those of the outermost lambda. */
void eus_restore_scope(eus_unit *unit, eus_value description);

/* Whether a closure that came from outside has what its template's scope says it has. */
bool eus_fits_its_scope(eus_context *ctx, eus_value closure);

typedef enum {
    EUS_DEFER_DEFINITION, /* sees the variables and functions that it mentions */
    EUS_DEFER_MENTIONED,  /* sees everything, and can assign what it mentions */
    EUS_DEFER_ALL
} eus_deferral;

/* A lambda whose body is left for later. */
eus_lambda *eus_defer(eus_unit *unit, eus_value name, eus_value source, unsigned flags,
                      eus_deferral deferral);

#endif
