/* Lisp values from the host's data. */
#include "eus/core/package.h"
#include "eus/data/number.h"
#include "eus/embed/host.h"

typedef struct source {
    const void *data;
    size_t length;
    eus_value *out;
} source;

static eus_status give(eus_value immediate, eus_value *out)
{
    if (out)
        *out = immediate;
    return EUS_OK;
}

static void make_integer(eus_context *ctx, void *data)
{
    const source *s = data;
    eus_to_host(ctx, eus_integer(ctx, *(const int64_t *)s->data), s->out);
}

eus_status eus_from_integer(eus_context *ctx, int64_t number, eus_value *out)
{
    if (likely(eus_fits_fixnum(number)))
        return give(eus_fixnum(number), out);
    return eus_run(ctx, make_integer, &(source){&(int64_t){number}, 1, out});
}

static void make_float(eus_context *ctx, void *data)
{
    const source *s = data;
    eus_to_host(ctx, eus_float(ctx, *(const double *)s->data), s->out);
}

eus_status eus_from_double(eus_context *ctx, double number, eus_value *out)
{
    eus_value value = eus_encode_float(number);
    if (likely(eus_is_immediate_float(value)))
        return give(value, out);
    return eus_run(ctx, make_float, &(source){&(double){number}, 1, out});
}

static void make_string(eus_context *ctx, void *data)
{
    const source *s = data;
    eus_to_host(ctx, eus_make_string(ctx, s->length ? s->data : "", s->length), s->out);
}

eus_status eus_from_string(eus_context *ctx, const char *bytes, size_t length, eus_value *out)
{
    return eus_run(ctx, make_string, &(source){bytes, length, out});
}

static void make_floats(eus_context *ctx, void *data)
{
    const source *s = data;
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_FLOAT_VECTOR, s->length);
    if (s->data)
        memcpy(eus_floats(vector), s->data, s->length * sizeof(double));
    eus_to_host(ctx, vector, s->out);
}

eus_status eus_from_doubles(eus_context *ctx, const double *numbers, size_t count, eus_value *out)
{
    return eus_run(ctx, make_floats, &(source){numbers, count, out});
}

eus_value eus_host_symbol(eus_context *ctx, const char *name)
{
    size_t length = strlen(name);
    char room[64];
    char *upper = length < sizeof room ? room : eus_scratch(ctx, length + 1);
    for (size_t i = 0; i <= length; i++)
        upper[i] = name[i] >= 'a' && name[i] <= 'z' ? name[i] - 'a' + 'A' : name[i];
    const char *colon = strchr(upper, ':');
    if (!colon)
        return eus_intern(ctx, eus_current_package(ctx), upper, length);
    eus_value package =
        colon == upper ? eus_keyword_package(ctx) : eus_find_package(ctx, upper, colon - upper);
    if (package == EUS_NIL)
        eus_error(ctx, EUS_ERROR_PACKAGE, "there is no package for the name %s", name);
    const char *rest = colon + 1 + (colon[1] == ':');
    return eus_intern(ctx, package, rest, strlen(rest));
}

static void make_symbol(eus_context *ctx, void *data)
{
    const source *s = data;
    eus_to_host(ctx, eus_host_symbol(ctx, s->data), s->out);
}

eus_status eus_from_name(eus_context *ctx, const char *name, eus_value *out)
{
    return eus_run(ctx, make_symbol, &(source){name, 0, out});
}

static void make_list(eus_context *ctx, void *data)
{
    const source *s = data;
    const eus_value *items = s->data;
    eus_value list = EUS_NIL;
    for (size_t i = s->length; i--;)
        list = eus_cons(ctx, eus_from_host(ctx, items[i]), list);
    eus_to_host(ctx, list, s->out);
}

eus_status eus_from_values(eus_context *ctx, const eus_value *items, size_t count, eus_value *out)
{
    return eus_run(ctx, make_list, &(source){items, count, out});
}
