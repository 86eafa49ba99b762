/* Measuring, copying, joining and overwriting sequences. */
#include "eus/builtin/sequence.h"

#include "eus/core/layout.h"

size_t eus_sequence_length(eus_context *ctx, eus_value sequence)
{
    return eus_is_list(sequence) ? eus_list_length(ctx, sequence)
                                 : eus_span_of(ctx, sequence).length;
}

eus_bounds eus_arg_bounds(eus_context *ctx, eus_args args, size_t start_index)
{
    eus_bounds bounds = EUS_UNBOUNDED;
    if (eus_arg_is_true(args, start_index) && eus_arg_fixnum(ctx, args, start_index) > 0)
        bounds.start = eus_arg_size(ctx, args, start_index);
    if (eus_arg_is_true(args, start_index + 1))
        bounds.end = eus_arg_size(ctx, args, start_index + 1);
    if (bounds.end < bounds.start)
        bounds.end = bounds.start;
    return bounds;
}

uint32_t eus_arg_sequence_class(eus_context *ctx, eus_args args, size_t index)
{
    eus_value type = args.values[index];
    if (eus_is_symbol(type)) {
        if (type == EUS_KNOWN(ctx, "list"))
            return EUS_CLASS_CONS;
        eus_value built_in = eus_slot(eus_symbol_cell(ctx, type), EUS_SYMBOL_LIBRARY_CLASS);
        type = eus_is_class(built_in) ? built_in : eus_symbol_value(ctx, type);
    }
    if (eus_is_class(type) && eus_is_subclass(ctx, eus_class_index(type), EUS_CLASS_CONS))
        return EUS_CLASS_CONS;
    if (!eus_is_class(type) || !eus_is_vector_class(ctx, eus_class_index(type)))
        eus_wrong_arg(ctx, args, index, "cons or a vector class");
    return eus_class_index(type);
}

uint32_t eus_sequence_class(eus_context *ctx, eus_value sequence)
{
    if (eus_is_list(sequence))
        return EUS_CLASS_CONS;
    eus_value vector = eus_span_of(ctx, sequence).vector;
    return eus_has_kind(vector, EUS_KIND_FOREIGN_STRING) ? EUS_CLASS_STRING
                                                         : eus_cell_class_index(vector);
}

/* Copies until either runs out, and gives the count. */
static size_t transfer(eus_context *ctx, eus_cursor to, eus_cursor from)
{
    size_t limit = to.span.length < from.span.length ? to.span.length : from.span.length;
    size_t count = 0;
    if (to.span.vector != EUS_NIL && from.span.vector != EUS_NIL) {
        from.span.length = limit;
        eus_copy_span(ctx, to.span.vector, to.span.start, from.span);
        return limit;
    }
    if (to.span.vector != EUS_NIL) {
        EUS_FOR_CONSES (ctx, source, from.rest) {
            if (count == limit)
                break;
            eus_vector_set(ctx, to.span.vector, to.span.start + count++, eus_car(source));
        }
        return count;
    }
    if (from.span.vector == EUS_NIL) {
        eus_value source = from.rest;
        EUS_FOR_CONSES (ctx, target, to.rest) {
            if (!eus_is_cons(source) || count == limit)
                break;
            eus_set_car(ctx, target, eus_car(source));
            source = eus_cdr(source);
            count++;
        }
        return count;
    }
    for (eus_value old, element; eus_next(ctx, &to, &old) && eus_next(ctx, &from, &element);
         count++)
        eus_replace_current(ctx, &to, element);
    return count;
}

static void collect(eus_context *ctx, eus_list_builder *list, eus_cursor cursor)
{
    for (eus_value element; eus_next(ctx, &cursor, &element);)
        eus_append(ctx, list, element);
}

eus_value eus_concatenate(eus_context *ctx, uint32_t class_index, const eus_value *sequences,
                          size_t count)
{
    if (class_index == EUS_CLASS_CONS) {
        eus_list_builder list = EUS_EMPTY_BUILDER;
        for (size_t i = 0; i < count; i++)
            collect(ctx, &list, eus_open_cursor(ctx, sequences[i]));
        return list.head;
    }
    size_t length = 0, done = 0;
    for (size_t i = 0; i < count; i++)
        length += eus_sequence_length(ctx, sequences[i]);
    eus_value vector = eus_make_vector(ctx, class_index, length);
    for (size_t i = 0; i < count; i++)
        done += transfer(ctx, eus_open_cursor_within(ctx, vector, (eus_bounds){done, SIZE_MAX}),
                         eus_open_cursor(ctx, sequences[i]));
    return vector;
}

static eus_value copy_of_span(eus_context *ctx, eus_span span)
{
    eus_value copy = eus_make_vector_like(ctx, span.vector, span.length);
    eus_copy_span(ctx, copy, 0, span);
    return copy;
}

eus_value eus_subsequence(eus_context *ctx, eus_value sequence, eus_bounds bounds)
{
    eus_cursor cursor = eus_open_cursor_within(ctx, sequence, bounds);
    if (!eus_is_list(sequence))
        return copy_of_span(ctx, cursor.span);
    if (bounds.end == SIZE_MAX)
        return eus_copy_list(ctx, cursor.rest, EUS_NIL);
    eus_list_builder list = EUS_EMPTY_BUILDER;
    collect(ctx, &list, cursor);
    return list.head;
}

EUS_DEFUN(length, "length", "(sequence)", "The number of elements, up to a fill pointer.")
{
    return eus_fixnum((int64_t)eus_sequence_length(ctx, args.values[0]));
}

/* A cursor that has just passed the element named by the first two arguments. As in EusLisp, a
 * fill pointer does not hide elements from it. */
static eus_cursor arg_place(eus_context *ctx, eus_args args)
{
    eus_value sequence = args.values[0];
    if (eus_is_list(sequence)) {
        eus_value cons = eus_list_tail(ctx, sequence, (size_t)eus_arg_fixnum(ctx, args, 1));
        if (!eus_is_cons(cons) || eus_fixnum_value(args.values[1]) < 0)
            eus_bad_index(ctx, EUS_ERROR_LIST_INDEX, args.values[1],
                          eus_list_length(ctx, sequence));
        return (eus_cursor){.span.vector = EUS_NIL, .current = cons};
    }
    eus_span span = eus_span_of(ctx, sequence);
    if (!eus_is_vector(sequence))
        span = eus_array_shape(ctx, sequence).elements;
    span.start += eus_arg_index(ctx, args, 1, span.length) + 1;
    return (eus_cursor){.span = span};
}

EUS_DEFUN(elt, "elt", "(sequence index)", "An element of a sequence, counted from 0.")
{
    eus_cursor place = arg_place(ctx, args);
    return place.span.vector == EUS_NIL
               ? eus_car(place.current)
               : eus_vector_ref(ctx, place.span.vector, place.span.start - 1);
}

EUS_DEFUN(setelt, "setelt", "(sequence index value)", "Sets an element of a sequence.")
{
    eus_cursor place = arg_place(ctx, args);
    eus_replace_current(ctx, &place, args.values[2]);
    return args.values[2];
}

EUS_DEFUN(subseq, "subseq", "(sequence start &optional end)",
          "A copy of the elements from start to before end. An end past the length is clipped.")
{
    eus_value sequence = args.values[0];
    eus_bounds bounds = eus_arg_bounds(ctx, args, 1);
    if (sequence == EUS_NIL)
        return EUS_NIL;
    /* Alone among the sequence functions, it takes an array of any rank, row after row. */
    if (eus_has_kind(sequence, EUS_KIND_ARRAY) && eus_array_shape(ctx, sequence).rank > 1) {
        eus_span elements = eus_array_shape(ctx, sequence).elements;
        return copy_of_span(ctx, eus_narrow_span(elements, bounds));
    }
    if (eus_arg_is_true(args, 2) && eus_arg_size(ctx, args, 2) < bounds.start)
        eus_error(ctx, EUS_ERROR_INDEX, "%N: the start %v is past the end %v", args.values[1],
                  args.values[2]);
    if (eus_is_cons(sequence)
            ? bounds.start && !eus_is_cons(eus_list_tail(ctx, sequence, bounds.start - 1))
            : eus_arg_size(ctx, args, 1) > eus_span_of(ctx, sequence).length)
        eus_bad_index(ctx, EUS_ERROR_INDEX, args.values[1], eus_sequence_length(ctx, sequence));
    return eus_subsequence(ctx, sequence, bounds);
}

EUS_DEFUN(copy_seq, "copy-seq copy-list", "(sequence)",
          "A new sequence of the same class and elements.")
{
    return eus_subsequence(ctx, args.values[0], EUS_UNBOUNDED);
}

static void reverse_span(eus_context *ctx, eus_span span)
{
    for (size_t i = 0; i < span.length / 2; i++) {
        size_t low = span.start + i, high = span.start + span.length - 1 - i;
        eus_value element = eus_vector_ref(ctx, span.vector, low);
        eus_vector_set(ctx, span.vector, low, eus_vector_ref(ctx, span.vector, high));
        eus_vector_set(ctx, span.vector, high, element);
        eus_safepoint(ctx);
    }
}

EUS_DEFUN(reverse, "reverse", "(sequence)", "A new sequence with the elements in reverse order.")
{
    if (eus_is_list(args.values[0]))
        return eus_reverse_list(ctx, args.values[0], EUS_NIL);
    eus_value copy = eus_subsequence(ctx, args.values[0], EUS_UNBOUNDED);
    reverse_span(ctx, eus_whole_vector(copy));
    return copy;
}

/* The elements move and the conses stay, as EusLisp's programs expect. */
static void reverse_list_in_place(eus_context *ctx, eus_value list)
{
    enum { SHORT = 256 };
    eus_value few[SHORT], rest = list;
    size_t count = 0;
    for (; count < SHORT && eus_is_cons(rest); rest = eus_cdr(rest))
        few[count++] = eus_car(rest);
    const eus_value *elements = few;
    if (eus_is_cons(rest)) {
        eus_value many = eus_coerce(ctx, list, EUS_CLASS_VECTOR);
        elements = eus_vector_data(many);
        count = eus_vector_length(many);
    }
    EUS_FOR_CONSES (ctx, cons, list) {
        if (count == 0)
            break;
        eus_set_car(ctx, cons, elements[--count]);
    }
}

EUS_DEFUN(nreverse, "nreverse", "(sequence)",
          "Reverses a sequence in place. A list keeps its conses.")
{
    if (eus_is_list(args.values[0]))
        reverse_list_in_place(ctx, args.values[0]);
    else
        reverse_span(ctx, eus_span_of(ctx, args.values[0]));
    return args.values[0];
}

EUS_DEFUN(concatenate, "concatenate", "(class &rest sequences)",
          "A new sequence with the elements of all the sequences. The class of lists is cons.")
{
    return eus_concatenate(ctx, eus_arg_sequence_class(ctx, args, 0), args.values + 1,
                           args.count - 1);
}

EUS_DEFUN(coerce, "coerce", "(sequence class)",
          "A new sequence of a class with the same elements. The class of lists is cons.")
{
    if (eus_is_number(args.values[0]) && args.values[1] == EUS_KNOWN(ctx, "float"))
        return eus_float(ctx, eus_to_double(ctx, args.values[0]));
    return eus_coerce(ctx, args.values[0], eus_arg_sequence_class(ctx, args, 1));
}

/* As for make-array, a type that names no class is that of the elements, or means any. */
static uint32_t class_for_new_sequence(eus_context *ctx, eus_args args)
{
    eus_value type = args.values[0];
    if (eus_is_keyword(ctx, type))
        return eus_class_for_elements(ctx, type);
    bool unknown = eus_is_cons(type) || (eus_is_symbol(type) && type != EUS_KNOWN(ctx, "list") &&
                                         eus_class_named(ctx, type) == EUS_NIL);
    return unknown ? EUS_CLASS_VECTOR : eus_arg_sequence_class(ctx, args, 0);
}

EUS_DEFUN(make_sequence, "make-sequence", "(class length &key initial-element)",
          "A new sequence of copies of one element.")
{
    uint32_t class_index = class_for_new_sequence(ctx, args);
    bool is_list = class_index == EUS_CLASS_CONS;
    eus_value vector =
        eus_make_vector(ctx, is_list ? EUS_CLASS_VECTOR : class_index, eus_arg_size(ctx, args, 1));
    if (eus_arg_is_true(args, 2))
        eus_fill_span(ctx, eus_whole_vector(vector), args.values[2]);
    return is_list ? eus_coerce(ctx, vector, class_index) : vector;
}

EUS_DEFUN(fill, "fill", "(sequence item &key start end)", "Sets every element to an item.")
{
    eus_cursor cursor = eus_open_cursor_within(ctx, args.values[0], eus_arg_bounds(ctx, args, 2));
    if (cursor.span.vector != EUS_NIL) {
        eus_fill_span(ctx, cursor.span, args.values[1]);
    } else {
        for (eus_value old; eus_next(ctx, &cursor, &old);)
            eus_replace_current(ctx, &cursor, args.values[1]);
    }
    return args.values[0];
}

EUS_DEFUN(replace, "replace", "(target source &key start1 end1 start2 end2)",
          "Copies elements into a sequence until either range ends, and gives that sequence.")
{
    eus_value target = args.values[0], source = args.values[1];
    eus_bounds to = eus_arg_bounds(ctx, args, 2), from = eus_arg_bounds(ctx, args, 4);
    if (target == source && eus_is_cons(source) && to.start > from.start)
        source = eus_copy_list(ctx, source, EUS_NIL);
    transfer(ctx, eus_open_cursor_within(ctx, target, to),
             eus_open_cursor_within(ctx, source, from));
    return target;
}
