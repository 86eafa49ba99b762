/* Vectors: general ones, and the packed ones that hold floats, integers, bytes or bits. */
#include "eus/data/vector.h"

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
        uint64_t x = eus_bit_words(a)[i], y = eus_bit_words(b)[i];
        eus_bit_words(result)[i] = (truth & 8 ? x & y : 0) | (truth & 4 ? x & ~y : 0) |
                                   (truth & 2 ? ~x & y : 0) | (truth & 1 ? ~x & ~y : 0);
    }
    if (length % 64)
        eus_bit_words(result)[length / 64] &= ((uint64_t)1 << length % 64) - 1;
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
