/* Calling functions of shared libraries. The call runs outside the heap, and since cells never
 * move, C works on the elements of vectors in place. */
#include "eus/system/foreign.h"

#include <dlfcn.h>

/* Points only into this thread's stack. It is how a callback finds the context that called C. */
static _Thread_local eus_foreign_call *innermost;

eus_foreign_call *eus_current_foreign_call(const eus_runtime *runtime)
{
    eus_foreign_call *call = innermost;
    while (call && call->ctx->runtime != runtime)
        call = call->outer;
    return call;
}

eus_foreign_call *eus_exchange_foreign_calls(eus_foreign_call *calls)
{
    eus_foreign_call *former = innermost;
    innermost = calls;
    return former;
}

typedef struct foreign_function {
    void (*entry)(void);
    eus_c_signature signature;
} foreign_function;

typedef struct invocation {
    void (*entry)(void);
    eus_c_signature *signature;
    eus_c_value result;
    void *arguments[EUS_FOREIGN_ARGUMENT_LIMIT];
} invocation;

static void invoke(void *data)
{
    invocation *job = data;
    ffi_call(&job->signature->interface, job->entry, &job->result, job->arguments);
}

/* Arguments beyond the declared ones take their types from their values. */
static void extend_signature(eus_context *ctx, eus_args args, const eus_c_signature *declared,
                             eus_c_signature *extended)
{
    if (args.count < declared->count || args.count > EUS_FOREIGN_ARGUMENT_LIMIT)
        eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants from %zu to %d arguments, got %zu",
                  declared->count, EUS_FOREIGN_ARGUMENT_LIMIT, args.count);
    extended->count = args.count;
    extended->result = declared->result;
    for (size_t i = 0; i < args.count; i++)
        extended->parameters[i] =
            i < declared->count ? declared->parameters[i] : eus_natural_c_type(args.values[i]);
    eus_prepare_signature(ctx, extended);
}

/* The vector among the arguments whose elements start at that address, or nil. */
static eus_value argument_at(eus_args args, const void *address)
{
    for (size_t i = 0; address && i < args.count; i++) {
        eus_value vector = args.values[i];
        if (eus_has_kind(vector, EUS_KIND_ARRAY))
            vector = eus_slot(vector, EUS_ARRAY_ENTITY);
        if (eus_buffer_of(vector).bytes == address)
            return vector;
    }
    return EUS_NIL;
}

static eus_value call_foreign(eus_context *ctx, eus_args args)
{
    eus_value description = eus_primitive_data(args); /* (name . bytes of a foreign_function) */
    foreign_function *function = (foreign_function *)eus_bytes(eus_cdr(description));
    eus_c_signature extended;
    invocation job;
    job.entry = function->entry;
    job.signature = &function->signature;
    if (args.count != function->signature.count) {
        extend_signature(ctx, args, &function->signature, &extended);
        job.signature = &extended;
    }
    eus_c_value values[EUS_FOREIGN_ARGUMENT_LIMIT];
    for (size_t i = 0; i < args.count; i++) {
        const char *wanted =
            eus_to_c(ctx, job.signature->parameters[i], args.values[i], &values[i]);
        if (wanted)
            eus_wrong_arg(ctx, args, i, wanted);
        job.arguments[i] = &values[i];
    }

    eus_foreign_call call = {ctx, EUS_RETURNED, EUS_NIL, innermost};
    innermost = &call;
    eus_note_occupation(ctx, EUS_AWAITING_FOREIGN_CALL, eus_car(description));
    eus_blocking(ctx, invoke, &job);
    eus_note_occupation(ctx, EUS_DOING_LISP, EUS_NIL);
    innermost = call.outer;

    if (call.outcome != EUS_RETURNED)
        eus_pass_on(ctx, call.outcome, call.condition);
    eus_value vector =
        function->signature.gives_vector ? argument_at(args, job.result.pointer) : EUS_NIL;
    if (vector != EUS_NIL)
        return vector;
    return eus_from_c(ctx, function->signature.result, &job.result,
                      function->signature.result_length);
}

static const eus_primitive_type foreign_function_type = {
    "foreign-code", "(&rest arguments)", "A function of C.", call_foreign, EUS_MODULE, __FILE__};

EUS_DEFUN(foreign_function, "sys::foreign-function", "(name address parameter-types result-type)",
          "A Lisp function that calls the C function at an address.")
{
    eus_value name = eus_arg_symbol(ctx, args, 0);
    eus_value bytes = eus_make_vector(ctx, EUS_CLASS_STRING, sizeof(foreign_function));
    foreign_function *function = (foreign_function *)eus_bytes(bytes);
    function->entry = (void (*)(void))eus_arg_long(ctx, args, 1);
    eus_parse_signature(ctx, &function->signature, args.values[2], args.values[3]);
    return eus_make_primitive(ctx, name, &foreign_function_type, eus_cons(ctx, name, bytes));
}

/* Libraries are never closed, since C may have kept pointers into them. */
static const eus_handle_type library_handle = {"shared library", NULL};

typedef struct opening {
    const char *name;
    void *library;
} opening;

static void open_library(void *data)
{
    opening *job = data;
    job->library = dlopen(job->name, RTLD_LAZY | RTLD_GLOBAL);
}

EUS_DEFUN(open_library, "sys::open-library", "(name)",
          "A handle for a shared library, or for the running program if the name is nil.")
{
    opening job = {args.values[0] == EUS_NIL ? NULL : eus_arg_path(ctx, args, 0), NULL};
    eus_blocking(ctx, open_library, &job);
    if (!job.library)
        eus_error(ctx, EUS_ERROR_IO, "cannot load the foreign library %v: %s", args.values[0],
                  dlerror());
    return eus_make_handle(ctx, &library_handle, job.library);
}

EUS_DEFUN(library_entry, "sys::library-entry", "(handle name)",
          "The address of a name in a shared library, or nil.")
{
    void *library = eus_handle_data(args.values[0], &library_handle);
    if (!library)
        eus_wrong_arg(ctx, args, 0, "a library that is open");
    void *address = dlsym(library, eus_arg_c_string(ctx, args, 1));
    return address ? eus_fixnum((int64_t)address) : EUS_NIL;
}
