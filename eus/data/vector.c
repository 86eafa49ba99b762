#include "eus/data/vector.h"

#include <math.h>

eus_value eus_packed_ref(eus_context *ctx, eus_value vector, size_t index)
{
    switch (eus_kind_of(vector)) {
    case EUS_KIND_FLOAT_VECTOR:
        return eus_float(ctx, eus_floats(vector)[index]);
    case EUS_KIND_INTEGER_VECTOR:
        return eus_integer(ctx, eus_integers(vector)[index]);
    case EUS_KIND_BIT_VECTOR:
        return eus_fixnum((int64_t)(eus_bit_words(vector)[index / 64] >> index % 64 & 1));
    default:
        return eus_fixnum((uint8_t)eus_bytes(vector)[index]);
    }
}

static _Noreturn void refuse_element(eus_context *ctx, eus_value vector, eus_value value)
{
    eus_error(ctx, EUS_ERROR_TYPE, "%N cannot put %v into a vector of class %v", value,
              eus_slot(eus_class_of(ctx, vector), EUS_CLASS_NAME));
}

static int64_t integer_element(eus_context *ctx, eus_value vector, eus_value value)
{
    if (likely(eus_is_fixnum(value)))
        return eus_fixnum_value(value);
    int64_t number;
    if (!eus_is_number(value) || !eus_to_int64(eus_round_with(ctx, value, round), &number))
        refuse_element(ctx, vector, value);
    return number;
}

static double float_element(eus_context *ctx, eus_value vector, eus_value value)
{
    if (likely(eus_is_float(value)))
        return eus_float_value(value);
    if (eus_is_fixnum(value))
        return (double)eus_fixnum_value(value);
    if (!eus_is_number(value))
        refuse_element(ctx, vector, value);
    return eus_to_double(ctx, value);
}

void eus_packed_set(eus_context *ctx, eus_value vector, size_t index, eus_value value)
{
    switch (eus_kind_of(vector)) {
    case EUS_KIND_FLOAT_VECTOR:
        eus_floats(vector)[index] = float_element(ctx, vector, value);
        break;
    case EUS_KIND_INTEGER_VECTOR:
        eus_integers(vector)[index] = integer_element(ctx, vector, value);
        break;
    case EUS_KIND_BIT_VECTOR: {
        uint64_t bit = (uint64_t)integer_element(ctx, vector, value) & 1;
        uint64_t *word = &eus_bit_words(vector)[index / 64];
        *word = (*word & ~((uint64_t)1 << index % 64)) | bit << index % 64;
        break;
    }
    default:
        eus_bytes(vector)[index] = (char)integer_element(ctx, vector, value);
    }
}

eus_value eus_make_vector_like(eus_context *ctx, eus_value model, size_t length)
{
    bool foreign = eus_has_kind(model, EUS_KIND_FOREIGN_STRING);
    return eus_make_vector(ctx, foreign ? EUS_CLASS_STRING : eus_cell_class_index(model), length);
}

size_t eus_vector_bytes(eus_value vector)
{
    size_t length = eus_vector_length(vector);
    if (eus_is_string(vector))
        return length;
    return 8 * (eus_has_kind(vector, EUS_KIND_BIT_VECTOR) ? (length + 63) / 64 : length);
}

void eus_copy_span(eus_context *ctx, eus_value to, size_t start, eus_span from)
{
    eus_kind kind = eus_kind_of(to);
    if (from.length == 0)
        return;
    if (eus_is_string(to) && eus_is_string(from.vector)) {
        memmove(eus_bytes(to) + start, eus_bytes(from.vector) + from.start, from.length);
    } else if (kind == eus_kind_of(from.vector) &&
               (kind == EUS_KIND_FLOAT_VECTOR || kind == EUS_KIND_INTEGER_VECTOR)) {
        memmove(eus_integers(to) + start, eus_integers(from.vector) + from.start, 8 * from.length);
    } else {
        bool backward = to == from.vector && start > from.start;
        for (size_t step = 0; step < from.length; step++) {
            size_t i = backward ? from.length - 1 - step : step;
            eus_vector_set(ctx, to, start + i, eus_vector_ref(ctx, from.vector, from.start + i));
            eus_safepoint(ctx);
        }
    }
}

void eus_fill_span(eus_context *ctx, eus_span span, eus_value value)
{
    if (span.length == 0)
        return;
    eus_value vector = span.vector;
    size_t end = span.start + span.length;
    eus_vector_set(ctx, vector, span.start, value);
    if (eus_is_string(vector)) {
        memset(eus_bytes(vector) + span.start, eus_bytes(vector)[span.start], span.length);
    } else if (eus_has_kind(vector, EUS_KIND_FLOAT_VECTOR) ||
               eus_has_kind(vector, EUS_KIND_INTEGER_VECTOR)) {
        int64_t *words = eus_integers(vector), word = words[span.start];
        for (size_t i = span.start; i < end; i++)
            words[i] = word;
    } else {
        for (size_t i = span.start; i < end; i++) {
            eus_vector_set(ctx, vector, i, value);
            eus_safepoint(ctx);
        }
    }
}

void eus_bad_index(eus_context *ctx, eus_error_cause cause, eus_value index, size_t limit)
{
    eus_error(ctx, cause, "%N: index %v is out of range for a length of %zu", index, limit);
}
