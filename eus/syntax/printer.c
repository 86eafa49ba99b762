/* The printer's way through lists, vectors, arrays and instances. */
#include "eus/syntax/printer.h"

#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/data/bignum.h"
#include "eus/data/vector.h"
#include "eus/syntax/float_text.h"
#include "eus/syntax/reader.h"
#include "eus/syntax/syntax.h"

#include <math.h>

enum { PIECE_SIZE = 1 << 15, BRIEF_TEXT = 240, BRIEF_LEVEL = 5, BRIEF_LENGTH = 12 };

static void open_printing(eus_context *ctx, __attribute__((unused)) void *state)
{
    static const char *const switches[] = {"*print-circle*",    "*print-object*",
                                           "*print-structure*", "*print-level*",
                                           "*print-length*",    "*print-exact-floats*"};
    for (size_t i = 0; i < sizeof switches / sizeof *switches; i++)
        eus_define_variable(ctx, switches[i], EUS_NIL);
    eus_define_variable(ctx, "*print-case*", EUS_KNOWN(ctx, ":downcase"));
    eus_define_variable(ctx, "*print-base*", eus_fixnum(10));
}

EUS_STATE(printing_state, .open = open_printing);

static bool is_set(eus_context *ctx, eus_value variable)
{
    return eus_symbol_value(ctx, variable) != EUS_NIL;
}

static size_t limit_in(eus_context *ctx, eus_value variable)
{
    eus_value limit = eus_symbol_value(ctx, variable);
    return eus_is_fixnum(limit) ? (size_t)eus_fixnum_value(limit) : SIZE_MAX;
}

static void open_plainly(eus_printer *p, eus_context *ctx, eus_value stream)
{
    memset(p, 0, offsetof(eus_printer, text));
    p->ctx = ctx;
    p->stream = stream;
    p->base = 10;
    eus_text_open(&p->text);
}

void eus_printer_open(eus_printer *p, eus_context *ctx, eus_value stream)
{
    open_plainly(p, ctx, stream);
    p->upcase =
        eus_symbol_value(ctx, EUS_KNOWN(ctx, "*print-case*")) != EUS_KNOWN(ctx, ":downcase");
    p->circle = is_set(ctx, EUS_KNOWN(ctx, "*print-circle*"));
    p->exact_floats = is_set(ctx, EUS_KNOWN(ctx, "*print-exact-floats*"));
    if (is_set(ctx, EUS_KNOWN(ctx, "*print-structure*")))
        p->instances = EUS_INSTANCES_BY_SLOT;
    else if (is_set(ctx, EUS_KNOWN(ctx, "*print-object*")))
        p->instances = EUS_INSTANCES_BY_VALUE;
    p->base = eus_base_variable(ctx, EUS_KNOWN(ctx, "*print-base*"));
    p->level_limit = limit_in(ctx, EUS_KNOWN(ctx, "*print-level*"));
    p->length_limit = limit_in(ctx, EUS_KNOWN(ctx, "*print-length*"));
    if (p->length_limit == 0)
        p->length_limit = SIZE_MAX;
}

void eus_printer_pass_on(eus_printer *p)
{
    if (p->stream == EUS_NIL)
        return;
    size_t length = p->text.length;
    p->text.length = 0;
    eus_write(p->ctx, p->stream, p->text.bytes, length);
}

static bool is_brief(const eus_printer *p)
{
    return p->instances == EUS_INSTANCES_BRIEFLY;
}

static bool shows_slots(const eus_printer *p)
{
    return p->instances == EUS_INSTANCES_BY_SLOT || p->instances == EUS_INSTANCES_BY_VALUE;
}

/* Comes before each element of a sequence. False, having put the mark, if no more should come. */
static bool start_element(eus_printer *p, size_t index)
{
    if (index > 0)
        eus_put(p, ' ');
    if (index >= p->length_limit || (is_brief(p) && p->text.length > BRIEF_TEXT)) {
        eus_put_text(p, "...");
        return false;
    }
    if (unlikely(p->text.length >= PIECE_SIZE))
        eus_printer_pass_on(p);
    if (!is_brief(p))
        eus_safepoint(p->ctx);
    return true;
}

/* Lists, general vectors and instances nest without recursion, since a mesh's edges and faces lead
 * from one to the next for as long as there are any. A function that opens one writes its start and
 * gives its shape, and print_value then asks for its parts. A WHOLE object has been written. */
typedef enum { WHOLE, QUOTATION, LIST, DOTTED_END, VECTOR, SLOTS } shape;

typedef struct container {
    eus_value object;   /* for a list, the cons of the latest element */
    eus_value landmark; /* the printer's, outside it */
    eus_value outer;    /* nil, or a cell with a copy of the container around it */
    uint32_t index;     /* of the next part */
    shape shape;
} container;

static void print_value(eus_printer *p, eus_value value);

/* Sharing */

static bool is_plain_cons(eus_value value)
{
    return eus_is_cons(value) && eus_cell_class_index(value) == EUS_CLASS_CONS;
}

/* Whether the value's text would read back as another object each time that it stands. */
static bool has_identity(const eus_printer *p, eus_value value)
{
    switch (eus_kind_of(value)) {
    case EUS_KIND_SYMBOL:
        return !eus_has_kind(eus_slot(value, EUS_SYMBOL_PACKAGE), EUS_KIND_PACKAGE);
    case EUS_KIND_CONS:
        return is_plain_cons(value) || shows_slots(p);
    case EUS_KIND_INSTANCE:
        return shows_slots(p);
    case EUS_KIND_ARRAY:
        return true;
    default:
        return eus_is_vector(value);
    }
}

static eus_value count_visit(eus_context *ctx, void *data, eus_value value, bool *enter)
{
    eus_printer *p = data;
    if (has_identity(p, value)) {
        eus_value mark = eus_table_get(ctx, &p->shared, value);
        *enter = mark == EUS_ABSENT;
        if (!eus_is_fixnum(mark))
            eus_table_put(ctx, &p->shared, value, *enter ? EUS_T : eus_fixnum(0));
    }
    return value;
}

static bool is_shared(const eus_printer *p, eus_value value)
{
    return p->circle && eus_is_fixnum(eus_table_get(p->ctx, &p->shared, value));
}

/* Puts "#n=" the first time. Afterwards it puts "#n#" and gives true. */
static bool print_label(eus_printer *p, eus_value value)
{
    eus_value label = eus_table_get(p->ctx, &p->shared, value);
    bool known = label != eus_fixnum(0);
    if (!known) {
        label = eus_fixnum(++p->labels);
        eus_table_put(p->ctx, &p->shared, value, label);
    }
    eus_put(p, '#');
    eus_print_integer(p, label, 10);
    eus_put(p, known ? '#' : '=');
    return known;
}

static _Noreturn void refuse_circle(eus_printer *p, eus_value value)
{
    eus_error(p->ctx, EUS_ERROR_VALUE, "%v is circular: bind *print-circle* to t to print it",
              value);
}

/* Lists */

static const char *abbreviation(eus_printer *p, eus_value list)
{
    eus_value rest = eus_cdr(list);
    if (!is_plain_cons(rest) || eus_cdr(rest) != EUS_NIL || is_shared(p, rest))
        return NULL;
    if (eus_car(list) == EUS_KNOWN(p->ctx, "quote"))
        return "'";
    return eus_car(list) == EUS_KNOWN(p->ctx, "function") ? "#'" : NULL;
}

static shape open_list(eus_printer *p, eus_value list)
{
    const char *prefix = abbreviation(p, list);
    if (prefix) {
        eus_put_text(p, prefix);
        return QUOTATION;
    }
    if (!p->circle && p->length_limit == SIZE_MAX && !eus_is_finite_list(list))
        refuse_circle(p, list);
    eus_put(p, '(');
    return LIST;
}

static eus_value next_in_list(eus_printer *p, container *list)
{
    if (list->index > 0) {
        list->object = eus_cdr(list->object);
        if (list->object == EUS_NIL)
            return EUS_ABSENT;
        if (!is_plain_cons(list->object) || is_shared(p, list->object)) {
            eus_put_text(p, " . ");
            list->shape = DOTTED_END;
            return list->object;
        }
    }
    return start_element(p, list->index) ? eus_car(list->object) : EUS_ABSENT;
}

/* Vectors and arrays */

/* Outside a float-vector, the usual words for what is not finite would read back as symbols. */
static void print_float(eus_printer *p, double number, bool in_vector)
{
    if (p->exact_floats && isfinite(number))
        eus_add_exact_float(p->ctx, &p->text, number);
    else if (!p->exact_floats || in_vector)
        eus_add_float(p->ctx, &p->text, number);
    else if (isnan(number))
        eus_put_text(p, "#.(aref #f(nan) 0)");
    else
        eus_put_text(p, number < 0 ? "-1.0e+999" : "1.0e+999");
}

static void print_element(eus_printer *p, eus_value vector, size_t index)
{
    if (eus_has_kind(vector, EUS_KIND_VECTOR))
        print_value(p, eus_element(vector, index));
    else if (eus_has_kind(vector, EUS_KIND_FLOAT_VECTOR))
        print_float(p, eus_floats(vector)[index], true);
    else
        eus_print_integer(p, eus_packed_ref(p->ctx, vector, index), p->base);
}

static void print_class_name(eus_printer *p, eus_value instance)
{
    eus_value name = eus_slot(eus_class_of(p->ctx, instance), EUS_CLASS_NAME);
    eus_print_symbol(p, eus_is_symbol(name) ? name : EUS_NIL);
}

static const char *type_letter(eus_value vector, const char *general)
{
    if (eus_has_kind(vector, EUS_KIND_FLOAT_VECTOR))
        return "f";
    return eus_has_kind(vector, EUS_KIND_INTEGER_VECTOR) ? "i" : general;
}

static bool shows_class(const eus_printer *p, eus_value vector)
{
    return eus_cell_class_index(vector) >= EUS_BUILT_IN_CLASSES &&
           (shows_slots(p) || eus_has_kind(vector, EUS_KIND_VECTOR));
}

static shape open_vector(eus_printer *p, eus_value vector)
{
    size_t length = eus_vector_length(vector);
    if (shows_class(p, vector)) {
        eus_put_text(p, "#v(");
        print_class_name(p, vector);
        eus_put(p, ' ');
        eus_print_integer(p, eus_fixnum((int64_t)length), p->base);
        eus_put_text(p, length ? " " : "");
    } else {
        eus_put(p, '#');
        eus_put_text(p, type_letter(vector, ""));
        eus_put(p, '(');
    }
    if (eus_has_kind(vector, EUS_KIND_VECTOR))
        return VECTOR;
    size_t i = 0;
    for (; i < length && start_element(p, i); i++)
        print_element(p, vector, i);
    /* EusLisp leaves a space after the mark in a vector of numbers. */
    eus_put_text(p, i < length && *type_letter(vector, "") && !is_brief(p) ? " )" : ")");
    return WHOLE;
}

static void print_bits(eus_printer *p, eus_value bits)
{
    eus_put_text(p, "#*");
    for (size_t i = 0; i < eus_vector_length(bits); i++) {
        if (is_brief(p) && i == BRIEF_TEXT) {
            eus_put_text(p, "...");
            break;
        }
        print_element(p, bits, i);
    }
}

static void print_string(eus_printer *p, eus_value string)
{
    if (p->escape)
        eus_put_quoted(p, string, '"');
    else
        eus_text_add_string(p->ctx, &p->text, string);
}

typedef struct array_view {
    eus_value entity;
    size_t rank, next;
    size_t dimensions[EUS_ARRAY_RANK_LIMIT];
} array_view;

static bool size_in(eus_value array, size_t slot, size_t *size)
{
    eus_value value = eus_slot(array, slot);
    *size = (size_t)eus_fixnum_value(value);
    return eus_is_fixnum(value) && *size <= EUS_VECTOR_LIMIT;
}

/* False if the slots do not describe elements that exist. */
static bool view_array(eus_value array, array_view *view)
{
    view->entity = eus_slot(array, EUS_ARRAY_ENTITY);
    if (!eus_is_vector(view->entity) || !size_in(array, EUS_ARRAY_RANK, &view->rank) ||
        view->rank < 1 || view->rank > EUS_ARRAY_RANK_LIMIT)
        return false;
    if (!size_in(array, EUS_ARRAY_OFFSET, &view->next))
        view->next = 0;
    size_t total = 1;
    for (size_t axis = 0; axis < view->rank; axis++) {
        if (!size_in(array, EUS_ARRAY_DIMENSIONS + axis, &view->dimensions[axis]) ||
            (total *= view->dimensions[axis]) > EUS_VECTOR_LIMIT)
            return false;
    }
    size_t filled;
    if (view->rank == 1 && size_in(array, EUS_ARRAY_FILL_POINTER, &filled))
        total = view->dimensions[0] = filled;
    return view->next + total <= eus_vector_length(view->entity);
}

static void print_rows(eus_printer *p, const array_view *view, size_t axis, size_t index)
{
    if (axis == view->rank) {
        print_element(p, view->entity, view->next + index);
        return;
    }
    eus_put(p, '(');
    for (size_t i = 0; i < view->dimensions[axis] && start_element(p, i); i++)
        print_rows(p, view, axis + 1, index * view->dimensions[axis] + i);
    eus_put(p, ')');
}

/* Whether #nA text would read back as the same thing. */
static bool is_simple_array(const eus_printer *p, eus_value array, const array_view *view)
{
    return eus_cell_class_index(array) == EUS_CLASS_ARRAY && view->next == 0 &&
           eus_slot(array, EUS_ARRAY_FILL_POINTER) == EUS_NIL &&
           eus_slot(array, EUS_SLOT_PLIST) == EUS_NIL && !is_shared(p, view->entity) &&
           eus_vector_length(view->entity) > 0 &&
           eus_kind_of(view->entity) <= EUS_KIND_INTEGER_VECTOR;
}

static __attribute__((noinline)) bool print_array(eus_printer *p, eus_value array)
{
    array_view view;
    if (!view_array(array, &view) || (shows_slots(p) && !is_simple_array(p, array, &view)))
        return false;
    eus_put(p, '#');
    eus_print_integer(p, eus_fixnum((int64_t)view.rank), 10);
    eus_put_text(p, type_letter(view.entity, "a"));
    size_t length_limit = p->length_limit;
    if (!is_brief(p))
        p->length_limit = SIZE_MAX;
    print_rows(p, &view, 0, 0);
    p->length_limit = length_limit;
    return true;
}

/* Instances */

void eus_print_identity(eus_printer *p, eus_value value)
{
    eus_put_text(p, "#<");
    print_class_name(p, value);
    eus_put_text(p, " #X");
    value = eus_symbol_cell(p->ctx, value);
    eus_print_integer(p, eus_fixnum((int64_t)(uintptr_t)mem_referent(value)), 16);
}

static shape open_slots(eus_printer *p, eus_value instance)
{
    eus_put_text(p, p->instances == EUS_INSTANCES_BY_SLOT ? "#s(" : "#J(");
    print_class_name(p, instance);
    return SLOTS;
}

static eus_value next_slot(eus_printer *p, eus_value instance, size_t index)
{
    eus_value layout = eus_slot(eus_class_of(p->ctx, instance), EUS_CLASS_LAYOUT);
    eus_value visible = eus_visible_slots(p->ctx, instance);
    if (index >= eus_vector_length(visible) || !start_element(p, index + 1))
        return EUS_ABSENT;
    size_t position = eus_fixnum_value(eus_element(visible, index));
    if (p->instances == EUS_INSTANCES_BY_SLOT) {
        eus_print_symbol(p, eus_element(layout, position));
        eus_put(p, ' ');
    }
    return eus_slot(instance, position);
}

/* The name of a class, a package, a file or anything with a :name, or nil. */
static eus_value name_of(eus_context *ctx, eus_value value)
{
    if (eus_has_kind(value, EUS_KIND_CLASS))
        return eus_slot(value, EUS_CLASS_NAME);
    if (eus_has_kind(value, EUS_KIND_PACKAGE))
        return eus_first(eus_slot(value, EUS_PACKAGE_NAMES));
    if (eus_is_file_stream(ctx, value))
        return eus_slot(value, EUS_STREAM_FNAME);
    eus_value list = EUS_NIL;
    if (eus_is_instance(ctx, value, EUS_CLASS_PROPERTIED_OBJECT))
        list = eus_slot(value, EUS_SLOT_PLIST);
    for (int i = 0; i < BRIEF_LENGTH; i++, list = eus_rest(list)) {
        if (eus_first(eus_first(list)) == EUS_KNOWN(ctx, ":name"))
            return eus_rest(eus_first(list));
    }
    return EUS_NIL;
}

static void print_without_method(eus_printer *p, eus_value value)
{
    eus_print_identity(p, value);
    eus_value name = name_of(p->ctx, value);
    if (name != EUS_NIL && (eus_is_symbol(name) || eus_is_string(name))) {
        eus_put(p, ' ');
        print_value(p, name);
    }
    eus_put(p, '>');
}

static void print_by_method(eus_printer *p, eus_value value)
{
    eus_context *ctx = p->ctx;
    eus_value selector = EUS_KNOWN(ctx, ":prin1");
    if (is_brief(p) || eus_find_method(ctx, eus_class_index_of(value), selector) == EUS_NIL) {
        print_without_method(p, value);
    } else if (!p->escape && eus_cell_class_index(value) == EUS_KNOWN_CLASS(ctx, "pathname")) {
        eus_put_text(p, "#P");
        print_value(p, EUS_SEND(ctx, value, EUS_KNOWN(ctx, ":namestring")));
    } else if (p->stream != EUS_NIL) {
        eus_printer_pass_on(p);
        EUS_SEND(ctx, value, selector, p->stream);
    } else {
        eus_value stream = eus_make_string_output(ctx, 64);
        EUS_SEND(ctx, value, selector, stream);
        eus_text_add_string(ctx, &p->text, eus_stream_contents(ctx, stream));
    }
}

/* Classes, packages and functions are not copied but found again, by a form after #. */
static bool print_reference(eus_printer *p, eus_value value)
{
    eus_value finder = eus_library_function(p->ctx, EUS_KNOWN(p->ctx, "lisp::finding-form"));
    eus_value form = EUS_FUNCALL(p->ctx, finder, value);
    if (form == EUS_NIL)
        return false;
    eus_put_text(p, "#.");
    print_value(p, form);
    return true;
}

/* A program's function that holds no variables prints as the list that it is in EusLisp. */
static bool print_as_source(eus_printer *p, eus_value closure)
{
    eus_context *ctx = p->ctx;
    if (is_brief(p) || eus_cell_class_index(closure) != EUS_CLASS_CLOSURE ||
        mem_traced_words(mem_referent(closure)) > EUS_CLOSURE_CAPTURES)
        return false;
    eus_value name = eus_function_name(ctx, closure);
    eus_value head[] = {EUS_KNOWN(ctx, "lambda-closure"),
                        name == EUS_KNOWN(ctx, "lambda") ? EUS_NIL : name, eus_fixnum(0),
                        eus_fixnum(0)};
    eus_value form = eus_list_from(ctx, head, 4, eus_function_source(closure));
    if (p->circle)
        eus_walk_graph(ctx, form, count_visit, p);
    p->level--; /* the list stands in the closure's place */
    print_value(p, form);
    p->level++;
    return true;
}

static shape open_object(eus_printer *p, eus_value value)
{
    eus_kind kind = eus_kind_of(value);
    if ((eus_class_index_of(value) == EUS_CLASS_ARRAY && print_array(p, value)) ||
        (kind == EUS_KIND_CLOSURE && print_as_source(p, value)))
        return WHOLE;
    if (shows_slots(p) && has_identity(p, value))
        return open_slots(p, value);
    if (!shows_slots(p) || !print_reference(p, value))
        print_by_method(p, value);
    return WHOLE;
}

/* Any value */

static bool print_ratio(eus_printer *p, eus_value ratio)
{
    eus_value numerator = eus_slot(ratio, EUS_RATIO_NUMERATOR);
    eus_value denominator = eus_slot(ratio, EUS_RATIO_DENOMINATOR);
    if (!eus_is_integer(numerator) || !eus_is_integer(denominator))
        return false;
    eus_print_integer(p, numerator, p->base);
    eus_put(p, '/');
    eus_print_integer(p, denominator, p->base);
    return true;
}

static shape open_cell(eus_printer *p, eus_value value)
{
    eus_kind kind = eus_kind_of(value);
    if (is_plain_cons(value))
        return open_list(p, value);
    if (kind == EUS_KIND_SYMBOL)
        eus_print_symbol(p, value);
    else if (kind == EUS_KIND_BIGNUM)
        eus_print_integer(p, value, p->base);
    else if (eus_is_string(value) && !shows_class(p, value))
        print_string(p, value);
    else if (kind == EUS_KIND_BIT_VECTOR && !shows_class(p, value))
        print_bits(p, value);
    else if (eus_is_vector(value))
        return open_vector(p, value);
    else if (kind == EUS_KIND_INTERNAL)
        eus_put_text(p, "#<internal>");
    else if (kind != EUS_KIND_RATIO || !print_ratio(p, value))
        return open_object(p, value);
    return WHOLE;
}

static void leave_cell(eus_printer *p, const container *cell)
{
    p->level--;
    p->landmark = cell->landmark;
}

static container open_value(eus_printer *p, eus_value value)
{
    container opened = {value, p->landmark, EUS_NIL, 0, WHOLE};
    if (p->level >= p->level_limit && (!is_brief(p) || has_identity(p, value))) {
        eus_put(p, '#');
    } else if (eus_is_fixnum(value)) {
        eus_print_integer(p, value, p->base);
    } else if (eus_is_float(value)) {
        print_float(p, eus_float_value(value), false);
    } else if (value == EUS_NIL || value == EUS_T) {
        eus_print_symbol(p, value);
    } else if (!mem_is_reference(value)) {
        eus_put_text(p, "*unbound*");
    } else if (!is_shared(p, value) || !print_label(p, value)) {
        /* Brent's way to notice a circle: compare with the object at the last power of two. */
        if (value == p->landmark && p->level_limit == SIZE_MAX)
            refuse_circle(p, value);
        if ((p->level & (p->level - 1)) == 0)
            p->landmark = value;
        p->level++;
        opened.shape = open_cell(p, value);
        if (opened.shape == WHOLE)
            leave_cell(p, &opened);
    }
    return opened;
}

/* Writes what comes before the part. EUS_ABSENT if there is no more. */
static eus_value next_part(eus_printer *p, container *open)
{
    switch (open->shape) {
    case QUOTATION:
        return open->index == 0 ? eus_second(open->object) : EUS_ABSENT;
    case LIST:
        return next_in_list(p, open);
    case VECTOR:
        return open->index < eus_vector_length(open->object) && start_element(p, open->index)
                   ? eus_element(open->object, open->index)
                   : EUS_ABSENT;
    case SLOTS:
        return next_slot(p, open->object, open->index);
    default:
        return EUS_ABSENT;
    }
}

/* The first few containers wait on the C stack, so that everyday data allocates nothing. */
static void print_value(eus_printer *p, eus_value value)
{
    enum { FEW = 8, TRACED_WORDS = 3, RAW_WORDS = 1 };
    if (!is_brief(p))
        eus_check_stack(p->ctx);
    container waiting[FEW], open = open_value(p, value);
    for (size_t depth = 0; open.shape != WHOLE;) {
        eus_value part = next_part(p, &open);
        open.index++;
        if (part == EUS_ABSENT) {
            if (open.shape != QUOTATION)
                eus_put(p, ')');
            leave_cell(p, &open);
            if (depth == 0)
                return;
            if (--depth < FEW)
                open = waiting[depth];
            else
                memcpy(&open, mem_referent(open.outer)->words, sizeof open);
            continue;
        }
        container inner = open_value(p, part);
        if (inner.shape == WHOLE)
            continue;
        if (depth < FEW) {
            waiting[depth] = open;
        } else {
            mem_cell *copy =
                eus_allocate(p->ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, TRACED_WORDS, RAW_WORDS);
            memcpy(copy->words, &open, sizeof open);
            inner.outer = eus_object(copy);
        }
        depth++;
        open = inner;
    }
}

void eus_print(eus_printer *p, eus_value value, bool escape)
{
    p->escape = escape;
    if (p->circle) {
        p->shared = (eus_table){0};
        p->labels = 0;
        eus_walk_graph(p->ctx, value, count_visit, p);
    }
    print_value(p, value);
}

eus_value eus_print_to_string(eus_context *ctx, eus_value value, bool escape)
{
    eus_printer p;
    eus_printer_open(&p, ctx, EUS_NIL);
    eus_print(&p, value, escape);
    return eus_text_string(ctx, &p.text);
}

eus_value eus_print_briefly(eus_context *ctx, eus_value value)
{
    eus_printer p;
    open_plainly(&p, ctx, EUS_NIL);
    p.instances = EUS_INSTANCES_BRIEFLY;
    p.level_limit = BRIEF_LEVEL;
    p.length_limit = BRIEF_LENGTH;
    eus_print(&p, value, true);
    if (p.text.length > 2 * (size_t)BRIEF_TEXT) {
        p.text.length = BRIEF_TEXT;
        eus_put_text(&p, "...");
    }
    return eus_text_string(ctx, &p.text);
}
