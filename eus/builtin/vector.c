/* Vectors: general ones, and the packed ones that hold floats, integers, bytes or bits. */
#include "eus/builtin/vector.h"

#include <math.h>

static uint64_t *bit_words(eus_value vector)
{
    return eus_vector_data(vector);
}

eus_value eus_packed_ref(eus_context *ctx, eus_value vector, size_t index)
{
    switch (eus_kind_of(vector)) {
    case EUS_KIND_FLOAT_VECTOR:
        return eus_float(ctx, eus_floats(vector)[index]);
    case EUS_KIND_INTEGER_VECTOR:
        return eus_integer(ctx, eus_integers(vector)[index]);
    case EUS_KIND_BIT_VECTOR:
        return eus_fixnum((int64_t)(bit_words(vector)[index / 64] >> index % 64 & 1));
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
        uint64_t *word = &bit_words(vector)[index / 64];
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

static eus_value vector_of(eus_context *ctx, uint32_t class_index, eus_args args)
{
    eus_value vector = eus_make_vector(ctx, class_index, args.count);
    for (size_t i = 0; i < args.count; i++)
        eus_vector_set(ctx, vector, i, args.values[i]);
    return vector;
}

EUS_DEFUN(vector, "vector", "(&rest elements)", "A general vector of the arguments.")
{
    return vector_of(ctx, EUS_CLASS_VECTOR, args);
}

EUS_DEFUN(integer_vector, "integer-vector", "(&rest integers)", "A vector of integers of 64 bits.")
{
    return vector_of(ctx, EUS_CLASS_INTEGER_VECTOR, args);
}

EUS_DEFUN(vectorp, "vectorp", "(object)",
          "Whether the object is a vector of any type, strings included. An array is not.")
{
    return eus_boolean(eus_is_vector(args.values[0]));
}

EUS_DEFUN(integer_vector_p, "integer-vector-p", "(object)",
          "Whether the object is an integer-vector.")
{
    return eus_boolean(eus_has_kind(args.values[0], EUS_KIND_INTEGER_VECTOR));
}

EUS_DEFUN(bit_vector_p, "bit-vector-p", "(object)", "Whether the object is a bit-vector.")
{
    return eus_boolean(eus_has_kind(args.values[0], EUS_KIND_BIT_VECTOR));
}

static eus_value arg_general(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_of_kind(ctx, args, index, EUS_KIND_VECTOR, "a general vector");
}

static eus_value arg_bits(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_of_kind(ctx, args, index, EUS_KIND_BIT_VECTOR, "a bit-vector");
}

#define ELEMENT_ACCESS(reader, reader_names, writer, checked, signature, what)                     \
    EUS_DEFUN(reader, reader_names, "(" signature " index)", "Gives " what ".")                    \
    {                                                                                              \
        eus_value vector = checked(ctx, args, 0);                                                  \
        size_t index = eus_arg_index(ctx, args, 1, eus_vector_length(vector));                     \
        return eus_vector_ref(ctx, vector, index);                                                 \
    }                                                                                              \
    EUS_DEFUN(writer, #writer, "(" signature " index value)", "Sets " what ".")                    \
    {                                                                                              \
        eus_value vector = checked(ctx, args, 0);                                                  \
        size_t index = eus_arg_index(ctx, args, 1, eus_vector_length(vector));                     \
        eus_vector_set(ctx, vector, index, args.values[2]);                                        \
        return args.values[2];                                                                     \
    }

ELEMENT_ACCESS(svref, "svref", svset, arg_general, "vector", "an element of a general vector")
ELEMENT_ACCESS(schar, "char schar", setchar, eus_arg_string, "string", "a byte of a string")
ELEMENT_ACCESS(bit, "bit sbit", setbit, arg_bits, "bit-vector", "a bit of a bit-vector")

/* Bit 2a + b of `truth` is the result for the bits a and b. */
static eus_value combine_bits(eus_context *ctx, eus_args args, size_t operands, unsigned truth)
{
    eus_value a = arg_bits(ctx, args, 0), b = arg_bits(ctx, args, operands - 1);
    size_t length = eus_vector_length(a);
    eus_value result = !eus_arg_is_true(args, operands) ? eus_make_vector_like(ctx, a, length)
                       : args.values[operands] == EUS_T ? a
                                                        : arg_bits(ctx, args, operands);
    if (eus_vector_length(b) != length || eus_vector_length(result) != length)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N wants bit-vectors of one length, got %zu and %zu",
                  length, eus_vector_length(eus_vector_length(b) != length ? b : result));
    for (size_t i = 0; i < (length + 63) / 64; i++) {
        uint64_t x = bit_words(a)[i], y = bit_words(b)[i];
        bit_words(result)[i] = (truth & 8 ? x & y : 0) | (truth & 4 ? x & ~y : 0) |
                               (truth & 2 ? ~x & y : 0) | (truth & 1 ? ~x & ~y : 0);
    }
    if (length % 64)
        bit_words(result)[length / 64] &= ((uint64_t)1 << length % 64) - 1;
    return result;
}

#define BIT_OPERATION(name, truth, help)                                                           \
    EUS_DEFUN(bit_##name, "bit-" #name, "(a b &optional result)", help)                            \
    {                                                                                              \
        return combine_bits(ctx, args, 2, truth);                                                  \
    }

BIT_OPERATION(and, 0x8, "The bits that are set in both bit-vectors.")
BIT_OPERATION(ior, 0xe, "The bits that are set in either bit-vector.")
BIT_OPERATION(xor, 0x6, "The bits in which two bit-vectors differ.")
BIT_OPERATION(eqv, 0x9, "The bits in which two bit-vectors agree.")
BIT_OPERATION(nand, 0x7, "The bits that are clear in either bit-vector.")
BIT_OPERATION(nor, 0x1, "The bits that are clear in both bit-vectors.")

EUS_DEFUN(bit_not, "bit-not", "(bits &optional result)", "A bit-vector with every bit inverted.")
{
    return combine_bits(ctx, args, 1, 0x1);
}
