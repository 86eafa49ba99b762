/* Making lists and taking them apart. */
#include "eus/data/list.h"

/* `path` is the letters between the c and the r of an accessor's name. */
static eus_value follow(eus_context *ctx, eus_value list, const char *path, size_t length)
{
    while (length--) {
        if (eus_is_cons(list))
            list = path[length] == 'a' ? eus_car(list) : eus_cdr(list);
        else if (list != EUS_NIL)
            eus_error(ctx, EUS_ERROR_TYPE, "%N wants a list, got %v", list);
    }
    return list;
}

#define ACCESSOR(path, name, help)                                                                 \
    EUS_DEFUN(path, name, "(list)", help)                                                          \
    {                                                                                              \
        return follow(ctx, args.values[0], #path, sizeof #path - 1);                               \
    }

ACCESSOR(a, "car first", "The first element of a list; nil for nil.")
ACCESSOR(d, "cdr rest", "A list without its first element; nil for nil.")
ACCESSOR(ad, "cadr second", "The second element of a list, or nil.")
ACCESSOR(add, "caddr third", "The third element of a list, or nil.")
ACCESSOR(addd, "cadddr fourth", "The fourth element of a list, or nil.")
ACCESSOR(adddd, "fifth caddddr", "The fifth element of a list, or nil.")
ACCESSOR(addddd, "sixth", "The sixth element of a list, or nil.")
ACCESSOR(adddddd, "seventh", "The seventh element of a list, or nil.")
ACCESSOR(addddddd, "eighth", "The eighth element of a list, or nil.")
ACCESSOR(adddddddd, "ninth", "The ninth element of a list, or nil.")
ACCESSOR(addddddddd, "tenth", "The tenth element of a list, or nil.")

#define COMPOUND(outer, inner)                                                                     \
    ACCESSOR(outer##inner, "c" #outer #inner "r", "The c" #outer "r of the c" #inner "r.")
#define BOTH_COMPOUNDS(inner) COMPOUND(a, inner) COMPOUND(d, inner)

BOTH_COMPOUNDS(a)
BOTH_COMPOUNDS(aa)
BOTH_COMPOUNDS(ad)
BOTH_COMPOUNDS(da)
BOTH_COMPOUNDS(aaa)
BOTH_COMPOUNDS(aad)
BOTH_COMPOUNDS(ada)
BOTH_COMPOUNDS(add)
BOTH_COMPOUNDS(daa)
BOTH_COMPOUNDS(dad)
BOTH_COMPOUNDS(dda)
COMPOUND(d, d)
COMPOUND(d, dd)
COMPOUND(d, ddd)

EUS_DEFUN(consp, "consp", "(object)", "Whether the object is a cons.")
{
    return eus_boolean(eus_is_cons(args.values[0]));
}

EUS_DEFUN(listp, "listp", "(object)", "Whether the object is a cons or nil.")
{
    return eus_boolean(eus_is_list(args.values[0]));
}

EUS_DEFUN(endp, "endp", "(list)", "Whether a list is empty.")
{
    return eus_boolean(eus_arg_list(ctx, args, 0) == EUS_NIL);
}

EUS_DEFUN(cons, "cons", "(car cdr)", "A new cons.")
{
    return eus_cons(ctx, args.values[0], args.values[1]);
}

EUS_DEFUN(list, "list", "(&rest elements)", "A new list of the arguments.")
{
    return eus_list_from(ctx, args.values, args.count, EUS_NIL);
}

EUS_DEFUN(list_star, "list*", "(&rest elements)",
          "Like list, but the last argument is the tail of the list.")
{
    if (args.count == 0)
        return EUS_NIL;
    return eus_list_from(ctx, args.values, args.count - 1, args.values[args.count - 1]);
}

EUS_DEFUN(make_list, "make-list", "(length &key initial-element)",
          "A new list of copies of one element.")
{
    eus_value list = EUS_NIL, element = eus_arg_or(args, 1, EUS_NIL);
    int64_t length = eus_arg_fixnum(ctx, args, 0);
    if (length > (int64_t)EUS_VECTOR_LIMIT)
        eus_wrong_arg(ctx, args, 0, "a length below array-dimension-limit");
    for (; length > 0; length--) {
        list = eus_cons(ctx, element, list);
        eus_safepoint(ctx);
    }
    return list;
}

EUS_DEFUN(acons, "acons", "(key value alist)", "An association list with one more entry in front.")
{
    return eus_cons(ctx, eus_cons(ctx, args.values[0], args.values[1]), args.values[2]);
}

static eus_value arg_cons(eus_context *ctx, eus_args args, size_t index)
{
    return eus_arg_checked(ctx, args, index, eus_is_cons, "a cons");
}

EUS_DEFUN(rplaca, "rplaca", "(cons value)", "Replaces the car of a cons, and gives the cons.")
{
    eus_set_car(ctx, arg_cons(ctx, args, 0), args.values[1]);
    return args.values[0];
}

EUS_DEFUN(rplacd, "rplacd", "(cons value)", "Replaces the cdr of a cons, and gives the cons.")
{
    eus_set_cdr(ctx, arg_cons(ctx, args, 0), args.values[1]);
    return args.values[0];
}

EUS_DEFUN(rplaca2, "rplaca2", "(cons value)", "Replaces the car of a cons, and gives the value.")
{
    eus_set_car(ctx, arg_cons(ctx, args, 0), args.values[1]);
    return args.values[1];
}

EUS_DEFUN(rplacd2, "rplacd2", "(cons value)", "Replaces the cdr of a cons, and gives the value.")
{
    eus_set_cdr(ctx, arg_cons(ctx, args, 0), args.values[1]);
    return args.values[1];
}

EUS_DEFUN(nth, "nth", "(index list)", "An element of a list, counted from 0; nil past the end.")
{
    return follow(ctx, eus_list_tail(ctx, args.values[1], eus_arg_size(ctx, args, 0)), "a", 1);
}

EUS_DEFUN(nthcdr, "nthcdr", "(count list)", "A list without its first count elements.")
{
    size_t count = eus_arg_size(ctx, args, 0);
    eus_value list = eus_arg_list(ctx, args, 1);
    return count ? follow(ctx, eus_list_tail(ctx, list, count - 1), "d", 1) : list;
}

/* How many conses come before the last few, whose number is an optional second argument. */
static size_t leading_length(eus_context *ctx, eus_args args)
{
    size_t length = eus_list_length(ctx, eus_arg_list(ctx, args, 0));
    size_t count = eus_has_arg(args, 1) ? eus_arg_size(ctx, args, 1) : 1;
    return length > count ? length - count : 0;
}

EUS_DEFUN(last, "last", "(list &optional (count 1))", "The last cons of a list, or the last few.")
{
    if (!eus_has_arg(args, 1))
        return eus_last_cons(ctx, eus_arg_list(ctx, args, 0));
    return eus_list_tail(ctx, args.values[0], leading_length(ctx, args));
}

EUS_DEFUN(butlast, "butlast", "(list &optional (count 1))",
          "A copy of a list without its last element, or its last few.")
{
    size_t count = leading_length(ctx, args);
    eus_list_builder copy = EUS_EMPTY_BUILDER;
    EUS_FOR_CONSES (ctx, rest, args.values[0]) {
        if (count-- == 0)
            break;
        eus_append(ctx, &copy, eus_car(rest));
    }
    return copy.head;
}

EUS_DEFUN(nbutlast, "nbutlast", "(list &optional (count 1))",
          "Like butlast, but cuts the list itself.")
{
    size_t count = leading_length(ctx, args);
    eus_value last = count ? eus_list_tail(ctx, args.values[0], count - 1) : EUS_NIL;
    if (!eus_is_cons(last))
        return EUS_NIL;
    eus_set_cdr(ctx, last, EUS_NIL);
    return args.values[0];
}

EUS_DEFUN(list_length, "list-length", "(list)", "The length of a list, or nil if it is circular.")
{
    int64_t length = 0;
    eus_value mark = EUS_NIL;
    for (eus_value rest = eus_arg_list(ctx, args, 0); eus_is_cons(rest); rest = eus_cdr(rest)) {
        if (rest == mark)
            return EUS_NIL;
        length++;
        if ((length & (length - 1)) == 0)
            mark = rest;
        eus_safepoint(ctx);
    }
    return eus_fixnum(length);
}

EUS_DEFUN(append, "append", "(&rest lists)",
          "A list of the elements of all the lists. It shares the last one.")
{
    if (args.count == 0)
        return EUS_NIL;
    eus_value result = args.values[args.count - 1];
    for (size_t index = args.count - 1; index-- > 0;)
        result = eus_copy_list(ctx, eus_arg_list(ctx, args, index), result);
    return result;
}

EUS_DEFUN(nconc, "nconc", "(&rest lists)", "Like append, but joins the lists themselves.")
{
    if (args.count == 0)
        return EUS_NIL;
    eus_value result = args.values[args.count - 1];
    for (size_t index = args.count - 1; index-- > 0;) {
        eus_value list = args.values[index];
        result = eus_finish_list(ctx, (eus_list_builder){list, eus_last_cons(ctx, list)}, result);
    }
    return result;
}

EUS_DEFUN(revappend, "revappend nreconc", "(list tail)",
          "The elements of a list in reverse order, followed by a tail.")
{
    return eus_reverse_list(ctx, eus_arg_list(ctx, args, 0), args.values[1]);
}
