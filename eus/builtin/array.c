/* Making arrays, and reaching their elements. */
#include "eus/data/array.h"
#include "eus/builtin/sequence.h"

enum { DIMENSIONS, ELEMENT_TYPE, CONTENTS, ELEMENT, FILL_POINTER, DISPLACED_TO, OFFSET };

uint32_t eus_class_for_elements(eus_context *ctx, eus_value type)
{
    static const struct {
        const char *name;
        uint32_t class_index;
    } types[] = {{"FLOAT", EUS_CLASS_FLOAT_VECTOR},
                 {"INTEGER", EUS_CLASS_INTEGER_VECTOR},
                 {"FIXNUM", EUS_CLASS_INTEGER_VECTOR},
                 {"BIT", EUS_CLASS_BIT_VECTOR},
                 {"CHARACTER", EUS_CLASS_STRING},
                 {"CHAR", EUS_CLASS_STRING},
                 {"BYTE", EUS_CLASS_STRING}};
    for (size_t i = 0; eus_is_symbol(type) && i < sizeof types / sizeof *types; i++) {
        if (strcmp(eus_bytes(eus_symbol_name(ctx, type)), types[i].name) == 0)
            return types[i].class_index;
    }
    return EUS_CLASS_VECTOR;
}

static uint32_t arg_entity_class(eus_context *ctx, eus_args args)
{
    eus_value type = eus_arg_or(args, ELEMENT_TYPE, EUS_NIL);
    /* A list is a type of Common Lisp's, such as (unsigned-byte 4). */
    if (eus_is_symbol(type) || eus_is_cons(type))
        return eus_class_for_elements(ctx, type);
    if (!eus_is_class(type) || !eus_is_vector_class(ctx, eus_class_index(type)))
        eus_error(ctx, EUS_ERROR_TYPE,
                  "%N wants a keyword or a vector class as :element-type, got %v", type);
    return eus_class_index(type);
}

/* Rows that are too short leave their elements as they are. */
static void fill_with_contents(eus_context *ctx, eus_span elements, const size_t *dimensions,
                               size_t rank, eus_value contents)
{
    if (rank == 0) {
        eus_vector_set(ctx, elements.vector, elements.start, contents);
        return;
    }
    eus_cursor cursor = eus_open_cursor(ctx, contents);
    eus_value row;
    elements.length = dimensions[0] ? elements.length / dimensions[0] : 0;
    for (size_t i = 0; i < dimensions[0] && eus_next(ctx, &cursor, &row); i++) {
        fill_with_contents(ctx, elements, dimensions + 1, rank - 1, row);
        elements.start += elements.length;
    }
}

static size_t dimension_of(eus_context *ctx, eus_args args, eus_value size)
{
    if (!eus_is_fixnum(size) || eus_fixnum_value(size) < 0)
        eus_wrong_arg(ctx, args, DIMENSIONS, "a length or a list of dimensions");
    return (size_t)eus_fixnum_value(size);
}

static eus_span arg_storage(eus_context *ctx, eus_args args, size_t total)
{
    if (!eus_arg_is_true(args, DISPLACED_TO))
        return eus_whole_vector(eus_make_vector(ctx, arg_entity_class(ctx, args), total));
    eus_span base = eus_array_shape(ctx, args.values[DISPLACED_TO]).elements;
    size_t offset = eus_arg_is_true(args, OFFSET) ? eus_arg_size(ctx, args, OFFSET) : 0;
    if (offset + total > base.length)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N cannot displace %zu elements by %zu within %zu",
                  total, offset, base.length);
    return (eus_span){base.vector, base.start + offset, total};
}

EUS_DEFUN(make_array, "make-array",
          "(dimensions &key element-type initial-contents initial-element fill-pointer "
          "displaced-to displaced-index-offset adjustable)",
          "A vector for a length, or an array for a list of dimensions. The element type is "
          ":float, :integer, :bit, :character or a vector class.")
{
    size_t dimensions[EUS_ARRAY_RANK_LIMIT + 1], rank = 0;
    bool simple = !eus_is_list(args.values[DIMENSIONS]);
    if (simple)
        dimensions[rank++] = dimension_of(ctx, args, args.values[DIMENSIONS]);
    for (eus_value rest = args.values[DIMENSIONS];
         eus_is_cons(rest) && rank <= EUS_ARRAY_RANK_LIMIT; rest = eus_cdr(rest))
        dimensions[rank++] = dimension_of(ctx, args, eus_car(rest));

    eus_span elements = arg_storage(ctx, args, eus_array_total_size(ctx, dimensions, rank));
    if (eus_arg_is_true(args, ELEMENT))
        eus_fill_span(ctx, elements, args.values[ELEMENT]);
    if (eus_arg_is_true(args, CONTENTS))
        fill_with_contents(ctx, elements, dimensions, rank, args.values[CONTENTS]);
    if (simple && !eus_arg_is_true(args, DISPLACED_TO))
        return elements.vector;

    eus_value array = eus_array_over(ctx, elements, dimensions, rank);
    if (eus_arg_is_true(args, FILL_POINTER))
        eus_set_array_size_slot(ctx, array, EUS_ARRAY_FILL_POINTER,
                                args.values[FILL_POINTER] == EUS_T
                                    ? elements.length
                                    : eus_arg_index(ctx, args, FILL_POINTER, elements.length + 1));
    return array;
}

/* The element that the `count` subscripts after the first argument name. */
static eus_span locate(eus_context *ctx, eus_args args, size_t count)
{
    eus_shape shape = eus_array_shape(ctx, args.values[0]);
    if (count != shape.rank)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N got %zu subscripts for an array of rank %zu", count,
                  shape.rank);
    size_t index = 0;
    for (size_t axis = 0; axis < count; axis++) {
        size_t limit = shape.dimensions[axis];
        index = index * limit + eus_arg_index(ctx, args, 1 + axis, limit);
    }
    return (eus_span){shape.elements.vector, shape.elements.start + index, 1};
}

EUS_DEFUN(aref, "aref", "(array &rest subscripts)", "An element of a vector or an array.")
{
    eus_span place = locate(ctx, args, args.count - 1);
    return eus_vector_ref(ctx, place.vector, place.start);
}

EUS_DEFUN(aset, "aset", "(array subscript-or-value &rest more)",
          "Sets an element of a vector or an array to the last argument.")
{
    eus_span place = locate(ctx, args, args.count - 2);
    eus_vector_set(ctx, place.vector, place.start, args.values[args.count - 1]);
    return args.values[args.count - 1];
}

EUS_DEFUN(row_major_aref, "row-major-aref", "(array index)",
          "An element of an array, counted along its rows.")
{
    eus_span all = eus_array_shape(ctx, args.values[0]).elements;
    return eus_vector_ref(ctx, all.vector, all.start + eus_arg_index(ctx, args, 1, all.length));
}

EUS_DEFUN(row_major_aset, "lisp::row-major-aset", "(array index value)",
          "Sets an element of an array, counted along its rows.")
{
    eus_span all = eus_array_shape(ctx, args.values[0]).elements;
    eus_vector_set(ctx, all.vector, all.start + eus_arg_index(ctx, args, 1, all.length),
                   args.values[2]);
    return args.values[2];
}

EUS_DEFUN(arrayp, "arrayp", "(object)", "Whether the object is an array or a vector.")
{
    return eus_boolean(eus_is_array(args.values[0]) || eus_is_vector(args.values[0]));
}

EUS_DEFUN(array_rank, "array-rank", "(array)", "The number of dimensions; 1 for a vector.")
{
    return eus_fixnum((int64_t)eus_array_shape(ctx, args.values[0]).rank);
}

EUS_DEFUN(array_total_size, "array-total-size", "(array)", "The number of elements.")
{
    return eus_fixnum((int64_t)eus_array_shape(ctx, args.values[0]).elements.length);
}

EUS_DEFUN(array_dimension, "array-dimension", "(array axis)",
          "One dimension, counted from 0; nil past the rank, and for nil.")
{
    if (args.values[0] == EUS_NIL)
        return EUS_NIL;
    eus_shape shape = eus_array_shape(ctx, args.values[0]);
    size_t axis = eus_arg_index(ctx, args, 1, EUS_ARRAY_RANK_LIMIT);
    return axis < shape.rank ? eus_fixnum((int64_t)shape.dimensions[axis]) : EUS_NIL;
}

EUS_DEFUN(array_dimensions, "array-dimensions", "(array)", "A list of the dimensions.")
{
    eus_shape shape = eus_array_shape(ctx, args.values[0]);
    eus_value list = EUS_NIL;
    while (shape.rank--)
        list = eus_cons(ctx, eus_fixnum((int64_t)shape.dimensions[shape.rank]), list);
    return list;
}

EUS_DEFUN(array_vector, "array-vector", "(array)",
          "The vector that holds the elements of an array; a vector itself.")
{
    return eus_array_shape(ctx, args.values[0]).elements.vector;
}

EUS_DEFUN(fill_pointer, "fill-pointer", "(array)", "The fill pointer of an array, or nil.")
{
    eus_array_shape(ctx, args.values[0]);
    return eus_is_array(args.values[0]) ? eus_slot(args.values[0], EUS_ARRAY_FILL_POINTER)
                                        : EUS_NIL;
}

static eus_span arg_stack(eus_context *ctx, eus_args args, size_t index)
{
    eus_value array = args.values[index];
    if (!eus_is_array(array) || eus_slot(array, EUS_ARRAY_FILL_POINTER) == EUS_NIL)
        eus_wrong_arg(ctx, args, index, "an array with a fill pointer");
    return eus_active_elements(ctx, array);
}

static eus_value push(eus_context *ctx, eus_args args, bool extend)
{
    eus_value array = args.values[1];
    eus_span active = arg_stack(ctx, args, 1);
    if (active.length >= eus_array_size_slot(ctx, array, EUS_ARRAY_DIMENSIONS, EUS_VECTOR_LIMIT) ||
        active.start + active.length >= eus_vector_length(active.vector)) {
        if (!extend)
            eus_error(ctx, EUS_ERROR_INDEX, "%N: the array is full at %zu elements", active.length);
        size_t room = active.length ? 2 * active.length : 1;
        eus_value entity = eus_make_vector_like(ctx, active.vector, room);
        eus_copy_span(ctx, entity, 0, active);
        active = (eus_span){entity, 0, active.length};
        eus_set_slot(ctx, array, EUS_ARRAY_ENTITY, entity);
        eus_set_array_size_slot(ctx, array, EUS_ARRAY_OFFSET, 0);
        eus_set_array_size_slot(ctx, array, EUS_ARRAY_DIMENSIONS, room);
    }
    eus_vector_set(ctx, active.vector, active.start + active.length, args.values[0]);
    eus_set_array_size_slot(ctx, array, EUS_ARRAY_FILL_POINTER, active.length + 1);
    return args.values[0];
}

EUS_DEFUN(vector_push, "vector-push", "(value array)",
          "Stores a value at the fill pointer and advances that. A full array is an error.")
{
    return push(ctx, args, false);
}

EUS_DEFUN(vector_push_extend, "vector-push-extend", "(value array)",
          "Like vector-push, but a full array grows.")
{
    return push(ctx, args, true);
}

EUS_DEFUN(vector_pop, "vector-pop", "(array)",
          "Lowers the fill pointer and gives the element that it passes.")
{
    eus_span active = arg_stack(ctx, args, 0);
    if (active.length == 0)
        eus_error(ctx, EUS_ERROR_INDEX, "%N: the array is empty");
    eus_set_array_size_slot(ctx, args.values[0], EUS_ARRAY_FILL_POINTER, active.length - 1);
    return eus_vector_ref(ctx, active.vector, active.start + active.length - 1);
}

static void define_limits(eus_context *ctx, __attribute__((unused)) void *state)
{
    eus_define_constant(ctx, "array-rank-limit", eus_fixnum(EUS_ARRAY_RANK_LIMIT));
    eus_define_constant(ctx, "array-dimension-limit", eus_fixnum(EUS_VECTOR_LIMIT + 1));
}

EUS_STATE(array_limits, .open = define_limits);
