/* Declaring primitives and reading their arguments.
 *
 * The signature decides the argument count that is checked before the body runs. With &key, the
 * keywords are checked too and their values follow the positional arguments in the signature's
 * order, so for "(item list &key test key)" the key is argument 3. With &rest they are left as they
 * came. Defaults in a signature, as in (start 0), are only there for the reader of the help. */
#ifndef EUS_CORE_PRIMITIVE_H
#define EUS_CORE_PRIMITIVE_H

#include "eus/core/class.h"
#include "eus/core/control.h"
#include "eus/core/error.h"

typedef struct eus_args {
    const eus_value *values;
    size_t count;
} eus_args;

typedef eus_value eus_primitive_body(eus_context *ctx, eus_args args);

typedef struct eus_primitive_type {
    const char *name; /* spelled as eus/core/registry.h says; aliases follow, parted by spaces */
    const char *signature;
    const char *help;
    eus_primitive_body *body;
    const char *module;
    const char *file;
} eus_primitive_type;

/* A file whose primitives belong to another module defines this before its includes. */
#ifndef EUS_MODULE
#define EUS_MODULE "core"
#endif

#define EUS_DEFUN(identifier, name, signature, help)                                               \
    static eus_primitive_body primitive_##identifier;                                              \
    static const eus_primitive_type identifier##_primitive_type = {                                \
        name, signature, help, primitive_##identifier, EUS_MODULE, __FILE__};                      \
    static const eus_primitive_type *const identifier##_primitive_record EUS_REGISTERED(           \
        eus_primitives) = &identifier##_primitive_type;                                            \
    static eus_value primitive_##identifier(__attribute__((unused)) eus_context *ctx,              \
                                            __attribute__((unused)) eus_args args)

/* A primitive made at run time, such as a host's or a foreign function. `type` must outlive it;
 * its body reaches `data` with eus_primitive_data. */
eus_value eus_make_primitive(eus_context *ctx, eus_value name, const eus_primitive_type *type,
                             eus_value data);
eus_value eus_primitive_data(eus_args args);
const eus_primitive_type *eus_primitive_type_of(eus_value primitive);

static inline bool eus_has_arg(eus_args args, size_t index)
{
    return index < args.count && args.values[index] != EUS_ABSENT;
}

static inline eus_value eus_arg_or(eus_args args, size_t index, eus_value otherwise)
{
    return eus_has_arg(args, index) ? args.values[index] : otherwise;
}

/* Given, and not nil. */
static inline bool eus_arg_is_true(eus_args args, size_t index)
{
    return eus_arg_or(args, index, EUS_NIL) != EUS_NIL;
}

/* "v+ wants a float-vector as argument 2, got (1 2 3)" */
_Noreturn void eus_wrong_arg(eus_context *ctx, eus_args args, size_t index, const char *wanted);

static inline eus_value eus_arg_checked(eus_context *ctx, eus_args args, size_t index,
                                        bool (*test)(eus_value), const char *wanted)
{
    if (unlikely(!test(args.values[index])))
        eus_wrong_arg(ctx, args, index, wanted);
    return args.values[index];
}

static inline eus_value eus_arg_of_kind(eus_context *ctx, eus_args args, size_t index,
                                        eus_kind kind, const char *wanted)
{
    if (unlikely(!eus_has_kind(args.values[index], kind)))
        eus_wrong_arg(ctx, args, index, wanted);
    return args.values[index];
}

static inline int64_t eus_arg_fixnum(eus_context *ctx, eus_args args, size_t index)
{
    return eus_fixnum_value(eus_arg_checked(ctx, args, index, eus_is_fixnum, "an integer"));
}

/* A fixnum that is not negative. */
static inline size_t eus_arg_size(eus_context *ctx, eus_args args, size_t index)
{
    if (unlikely(!eus_is_fixnum(args.values[index]) || (int64_t)args.values[index] < 0))
        eus_wrong_arg(ctx, args, index, "an integer that is not negative");
    return args.values[index] >> 2;
}

static inline eus_value eus_arg_list(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_list, "a list");
}

static inline eus_value eus_arg_symbol(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_symbol, "a symbol");
}

static inline eus_value eus_arg_string(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_string, "a string");
}

/* The index of a class. */
static inline uint32_t eus_arg_class(eus_context *ctx, eus_args args, size_t index)
{
    return eus_class_index(eus_arg_checked(ctx, args, index, eus_is_class, "a class"));
}

static inline eus_value eus_arg_instance(eus_context *ctx, eus_args args, size_t index,
                                         uint32_t class_index, const char *wanted)
{
    if (unlikely(!eus_is_instance(ctx, args.values[index], class_index)))
        eus_wrong_arg(ctx, args, index, wanted);
    return eus_symbol_cell(ctx, args.values[index]);
}

/* A string, or a symbol's name. */
eus_value eus_arg_name(eus_context *ctx, eus_args args, size_t index);
/* The same for the system: ends in a NUL, and a NUL inside it is refused. */
const char *eus_arg_c_string(eus_context *ctx, eus_args args, size_t index);
/* Resolved, as by eus_resolve_function. */
eus_value eus_arg_function(eus_context *ctx, eus_args args, size_t index);

#endif
