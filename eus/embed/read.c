/* The host's data from Lisp values.
 *
 * A handle keeps its cell alive and cells never move. So numbers, bytes and doubles are read where
 * they lie, without entering the heap; all else, and every failure, takes the slow way in. */
#include "eus/data/number.h"
#include "eus/embed/host.h"

typedef struct reading {
    eus_value handle;
    void *out;
    size_t *count;
    size_t room;
} reading;

eus_type eus_get_type(eus_context *ctx, eus_value handle)
{
    eus_value value = eus_look_up_handle(ctx, handle);
    if (value == EUS_ABSENT)
        return EUS_TYPE_STALE;
    if (value == EUS_NIL)
        return EUS_TYPE_NIL;
    if (eus_is_float(value))
        return EUS_TYPE_FLOAT;
    if (eus_is_fixnum(value) || eus_has_kind(value, EUS_KIND_BIGNUM))
        return EUS_TYPE_INTEGER;
    if (eus_is_symbol(value))
        return EUS_TYPE_SYMBOL;
    switch (eus_kind_of(value)) {
    case EUS_KIND_CONS:
        return EUS_TYPE_CONS;
    case EUS_KIND_STRING:
    case EUS_KIND_FOREIGN_STRING:
        return EUS_TYPE_STRING;
    case EUS_KIND_VECTOR:
    case EUS_KIND_INTEGER_VECTOR:
    case EUS_KIND_BIT_VECTOR:
        return EUS_TYPE_VECTOR;
    case EUS_KIND_FLOAT_VECTOR:
        return EUS_TYPE_FLOAT_VECTOR;
    case EUS_KIND_CLOSURE:
    case EUS_KIND_PRIMITIVE:
        return EUS_TYPE_FUNCTION;
    case EUS_KIND_HANDLE:
        return EUS_TYPE_HOST_OBJECT;
    default:
        return EUS_TYPE_OTHER;
    }
}

static void read_integer(eus_context *ctx, void *data)
{
    const reading *r = data;
    eus_value value = eus_from_host(ctx, r->handle);
    int64_t number;
    /* eus_to_int64 also takes unsigned numbers, which come out negative. */
    if (!eus_to_int64(value, &number) ||
        eus_compare(ctx, value, eus_integer(ctx, number), "eus_get_integer") != EUS_EQUAL)
        eus_type_error(ctx, "eus_get_integer", "an integer of 64 bits", value);
    if (r->out)
        *(int64_t *)r->out = number;
}

eus_status eus_get_integer(eus_context *ctx, eus_value value, int64_t *out)
{
    if (unlikely(!eus_is_fixnum(value) || !out))
        return eus_run(ctx, read_integer, &(reading){.handle = value, .out = out});
    *out = eus_fixnum_value(value);
    return EUS_OK;
}

static void read_double(eus_context *ctx, void *data)
{
    const reading *r = data;
    eus_value value = eus_from_host(ctx, r->handle);
    if (!eus_is_number(value))
        eus_type_error(ctx, "eus_get_double", "a number", value);
    if (r->out)
        *(double *)r->out = eus_to_double(ctx, value);
}

eus_status eus_get_double(eus_context *ctx, eus_value value, double *out)
{
    if (unlikely((value & 1) || !out))
        return eus_run(ctx, read_double, &(reading){.handle = value, .out = out});
    *out = eus_is_fixnum(value) ? (double)eus_fixnum_value(value) : eus_float_value(value);
    return EUS_OK;
}

static void give_payload(const reading *r, eus_value vector)
{
    void *payload = eus_vector_data(vector);
    if (r->out)
        memcpy(r->out, &payload, sizeof payload);
    if (r->count)
        *r->count = eus_vector_length(vector);
}

/* `slowly` finds a vector of the kind inside another value, and roots it in the current scope. */
static eus_status get_payload(eus_context *ctx, eus_kind kind, eus_body *slowly, reading r)
{
    eus_value value = eus_look_up_handle(ctx, r.handle);
    if (!eus_has_kind(value, kind))
        return eus_run(ctx, slowly, &r);
    give_payload(&r, value);
    return EUS_OK;
}

static void read_string(eus_context *ctx, void *data)
{
    const reading *r = data;
    eus_value value = eus_from_host(ctx, r->handle), string;
    if (eus_is_symbol(value))
        string = eus_symbol_name(ctx, value);
    else if (eus_is_string(value))
        string = eus_make_string(ctx, eus_bytes(value), eus_vector_length(value));
    else
        eus_type_error(ctx, "eus_get_string", "a string or a symbol", value);
    eus_scoped_handle(ctx, string);
    give_payload(r, string);
}

eus_status eus_get_string(eus_context *ctx, eus_value value, const char **bytes, size_t *length)
{
    return get_payload(ctx, EUS_KIND_STRING, read_string, (reading){value, bytes, length, 0});
}

static void read_doubles(eus_context *ctx, void *data)
{
    const reading *r = data;
    eus_value value = eus_from_host(ctx, r->handle), entity = EUS_NIL;
    if (eus_has_kind(value, EUS_KIND_ARRAY)) {
        eus_value offset = eus_slot(value, EUS_ARRAY_OFFSET);
        if (offset == EUS_NIL || offset == eus_fixnum(0))
            entity = eus_slot(value, EUS_ARRAY_ENTITY);
    }
    if (!eus_has_kind(entity, EUS_KIND_FLOAT_VECTOR))
        eus_type_error(ctx, "eus_get_doubles", "a float-vector or a matrix", value);
    eus_scoped_handle(ctx, entity);
    give_payload(r, entity);
}

eus_status eus_get_doubles(eus_context *ctx, eus_value value, double **numbers, size_t *count)
{
    return get_payload(ctx, EUS_KIND_FLOAT_VECTOR, read_doubles,
                       (reading){value, numbers, count, 0});
}

static size_t read_list(eus_context *ctx, eus_value list, eus_value *items, size_t room)
{
    size_t count = 0;
    eus_value rest = list, behind = list;
    for (; eus_is_cons(rest); count++) {
        if (count < room)
            eus_to_host(ctx, eus_car(rest), &items[count]);
        rest = eus_cdr(rest);
        if (count & 1)
            behind = eus_rest(behind);
        if (rest == behind)
            break;
    }
    if (rest != EUS_NIL)
        eus_type_error(ctx, "eus_get_values", "a proper list or a vector", list);
    return count;
}

static void read_values(eus_context *ctx, void *data)
{
    const reading *r = data;
    eus_value value = eus_from_host(ctx, r->handle), *items = r->out;
    size_t count;
    if (eus_is_vector(value)) {
        eus_value element = eus_library_function(ctx, EUS_KNOWN(ctx, "aref"));
        count = eus_vector_length(value);
        for (size_t i = 0; i < count && i < r->room; i++)
            eus_to_host(ctx, EUS_FUNCALL(ctx, element, value, eus_fixnum((int64_t)i)), &items[i]);
    } else {
        count = read_list(ctx, value, items, r->room);
    }
    if (r->count)
        *r->count = count;
}

eus_status eus_get_values(eus_context *ctx, eus_value value, eus_value *items, size_t room,
                          size_t *count)
{
    return eus_run(ctx, read_values, &(reading){value, items, count, items ? room : 0});
}
