/* What calls to C and calls from C share. */
#ifndef EUS_SYSTEM_FOREIGN_H
#define EUS_SYSTEM_FOREIGN_H

#include "eus/system/unix.h"

#include <ffi.h>

enum { EUS_FOREIGN_ARGUMENT_LIMIT = 64 };

typedef enum {
    EUS_C_VOID,
    EUS_C_LONG,
    EUS_C_INT,
    EUS_C_DOUBLE,
    EUS_C_FLOAT,
    EUS_C_STRING,        /* from C, it is copied */
    EUS_C_FOREIGN_STRING /* from C, it is shared */
} eus_c_type;

typedef union eus_c_value {
    int64_t integer; /* an int is its low half, which comes first on every supported machine */
    double number;
    float single;
    void *pointer;
} eus_c_value;

/* It points into itself, so it must not be copied. */
typedef struct eus_c_signature {
    ffi_cif interface;
    size_t count;
    eus_c_type result;
    ptrdiff_t result_length; /* of a string, or -1 if it ends at a NUL */
    bool gives_vector;       /* the result is a bare :string: the vector that it points into */
    eus_c_type parameters[EUS_FOREIGN_ARGUMENT_LIMIT];
    ffi_type *layouts[EUS_FOREIGN_ARGUMENT_LIMIT];
} eus_c_signature;

/* From a list of types and a type, as defforeign takes them. */
void eus_parse_signature(eus_context *ctx, eus_c_signature *signature, eus_value parameters,
                         eus_value result);
/* Completes a signature whose count and types are set. */
void eus_prepare_signature(eus_context *ctx, eus_c_signature *signature);

/* The type that a value has where none was declared. */
eus_c_type eus_natural_c_type(eus_value value);
/* Gives NULL, or what the type wants if the value does not fit it. */
const char *eus_to_c(eus_context *ctx, eus_c_type type, eus_value value, eus_c_value *result);
eus_value eus_from_c(eus_context *ctx, eus_c_type type, const void *value, ptrdiff_t length);

/* A call to C that is under way. A callback that does not return leaves its ending here. */
typedef struct eus_foreign_call {
    eus_context *ctx;
    eus_outcome outcome;
    eus_value condition;
    struct eus_foreign_call *outer;
} eus_foreign_call;

/* This thread's innermost call from that runtime, or NULL. */
eus_foreign_call *eus_current_foreign_call(const eus_runtime *runtime);
/* For a thread that changes stacks: puts those calls in place of the ones that it gives. */
eus_foreign_call *eus_exchange_foreign_calls(eus_foreign_call *calls);

#endif
