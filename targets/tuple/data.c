/* Conses, vectors and type tests on the PEs.
 *
 * A PE follows a pointer to wherever it leads, and pays for the way: the router for another PE's
 * cons or vector, and a transfer of its own for each word of the FE. */
#include "targets/tuple/primitive.h"

#include "eus/data/vector.h"
#include "targets/tuple/link.h"

/* No interrupt comes within an instruction, so its way along a circular list has an end. */
enum { LONGEST_WALK = 1 << 24 };

/* A word in the memory of PE `home`, as PE `pe` reads and writes it. */

static tuple_word load(tuple_machine *m, const tuple_word *place, size_t home, size_t pe)
{
    m->routed |= home != pe;
    return home == pe ? *place : tuple_carry(m, *place, home, pe);
}

static tuple_word store(tuple_machine *m, tuple_word *place, size_t home, size_t pe,
                        tuple_word word)
{
    m->routed |= home != pe;
    *place = tuple_carry(m, word, pe, home);
    return word;
}

/* Conses */

static bool is_any_cons(tuple_word word)
{
    return tuple_is_cons(word) || eus_is_cons(word);
}

static tuple_word read_field(const tuple_call *call, size_t pe, tuple_word list, bool cdr)
{
    tuple_machine *m = call->m;
    if (tuple_is_cons(list))
        return load(m, tuple_field(m, list, cdr), tuple_cons_pe(list), pe);
    if (list == EUS_NIL)
        return EUS_NIL;
    if (!eus_is_cons(list))
        tuple_wrong_type(call, pe, "a list", list);
    m->time += TUPLE_COST_FE_PE;
    return tuple_from_front(m, cdr ? eus_cdr(list) : eus_car(list));
}

static tuple_word write_field(const tuple_call *call, size_t pe, tuple_word cons, bool cdr,
                              tuple_word word)
{
    tuple_machine *m = call->m;
    if (tuple_is_cons(cons))
        return store(m, tuple_field(m, cons, cdr), tuple_cons_pe(cons), pe, word);
    if (!eus_is_cons(cons))
        tuple_wrong_type(call, pe, "a cons", cons);
    m->time += TUPLE_COST_FE_PE;
    (cdr ? eus_set_cdr : eus_set_car)(m->ctx, cons, tuple_refer(m, word));
    return word;
}

static tuple_word car(const tuple_call *call, size_t pe)
{
    return read_field(call, pe, tuple_arg(call, 0, pe), false);
}

static tuple_word cdr(const tuple_call *call, size_t pe)
{
    return read_field(call, pe, tuple_arg(call, 0, pe), true);
}

static tuple_word set_car(const tuple_call *call, size_t pe)
{
    return write_field(call, pe, tuple_arg(call, 0, pe), false, tuple_arg(call, 1, pe));
}

static tuple_word set_cdr(const tuple_call *call, size_t pe)
{
    return write_field(call, pe, tuple_arg(call, 0, pe), true, tuple_arg(call, 1, pe));
}

/* The head is made first, so that the cdrs point the way that the collector scans. */
static void make_conses(const tuple_call *call, size_t count)
{
    tuple_machine *m = call->m;
    tuple_reserve_conses(m, count);
    TUPLE_EACH_PE (pe, m, m->active) {
        tuple_word list, *end = &list;
        for (size_t i = 0; i < count; i++) {
            *end = tuple_cons(m, pe, tuple_arg(call, i, pe), EUS_NIL);
            end = tuple_field(m, *end, true);
        }
        *end = count < call->count ? tuple_arg(call, count, pe) : EUS_NIL;
        call->out[pe] = list;
    }
    m->time += count * (TUPLE_COST_STEP + TUPLE_COST_BRANCH);
}

static void list(const tuple_call *call)
{
    make_conses(call, call->count);
}

static void dotted_list(const tuple_call *call)
{
    make_conses(call, call->count - 1);
}

/* Vectors. The body has the same address on every PE, and each PE makes its own. */

static const tuple_acu_cell *make_vector(const tuple_call *call, size_t length)
{
    tuple_machine *m = call->m;
    tuple_reserve_acu(m, 1);
    tuple_reserve_globals(m, length);
    tuple_acu_cell *header = tuple_make_acu(m, TUPLE_ACU_VECTOR);
    tuple_claim_globals(m, header, length);
    return header;
}

static void vector(const tuple_call *call)
{
    const tuple_acu_cell *header = make_vector(call, call->count);
    for (size_t i = 0; i < call->count; i++)
        tuple_move(call->m, tuple_global_row(call->m, header->address + i), call->operands[i]);
    tuple_return_word(call, tuple_word_of(call->m, header));
}

static void make_array(const tuple_call *call)
{
    tuple_machine *m = call->m;
    size_t first = tuple_first_active(m);
    int64_t length = tuple_fixnum_arg(call, 0, first);
    eus_value keyword = EUS_KNOWN(m->ctx, ":initial-element");
    TUPLE_EACH_PE (pe, m, m->active) {
        if (length < 0 || tuple_fixnum_arg(call, 0, pe) != length)
            tuple_wrong_type(call, pe, "the same length on every PE", tuple_arg(call, 0, pe));
        if (call->count > 1 && (call->count != 3 || tuple_arg(call, 1, pe) != keyword))
            tuple_wrong_type(call, pe, ":initial-element and a value", tuple_arg(call, 1, pe));
    }
    const tuple_acu_cell *header = make_vector(call, (size_t)length);
    for (size_t i = 0; call->count > 1 && i < header->length; i++)
        tuple_move(m, tuple_global_row(m, header->address + i), call->operands[2]);
    tuple_return_word(call, tuple_word_of(m, header));
}

static bool is_any_vector(tuple_machine *m, tuple_word word)
{
    return tuple_is_kind(m, word, TUPLE_ACU_VECTOR) || eus_is_vector(word);
}

static size_t vector_length(tuple_machine *m, tuple_word vector)
{
    return tuple_is_acu(vector) ? tuple_acu(m, vector)->length : eus_vector_length(vector);
}

static tuple_word vector_size(const tuple_call *call, size_t pe)
{
    tuple_word vector = tuple_arg(call, 0, pe);
    if (!is_any_vector(call->m, vector))
        tuple_wrong_type(call, pe, "a vector", vector);
    return eus_fixnum((int64_t)vector_length(call->m, vector));
}

static _Noreturn void out_of_range(const tuple_call *call, size_t pe, int64_t index)
{
    TUPLE_ERROR(call->m, pe, EUS_ERROR_INDEX, "the index %ld is out of range for %v", (long)index,
                tuple_copy(call->m, tuple_arg(call, 0, pe), pe));
}

static tuple_word list_element(const tuple_call *call, size_t pe, tuple_word list, int64_t index)
{
    for (int64_t left = index; left > 0 && index < LONGEST_WALK && is_any_cons(list); left--)
        list = read_field(call, pe, list, true);
    if (index < 0 || index >= LONGEST_WALK || !is_any_cons(list))
        out_of_range(call, pe, index);
    return call->count == 3 ? write_field(call, pe, list, false, tuple_arg(call, 2, pe))
                            : read_field(call, pe, list, false);
}

/* A third argument is stored. */
static tuple_word element(const tuple_call *call, size_t pe)
{
    tuple_machine *m = call->m;
    tuple_word sequence = tuple_arg(call, 0, pe);
    int64_t index = tuple_fixnum_arg(call, 1, pe);
    if (sequence == EUS_NIL || is_any_cons(sequence))
        return list_element(call, pe, sequence, index);
    if (!is_any_vector(m, sequence))
        tuple_wrong_type(call, pe, "a vector or a list", sequence);
    if ((size_t)index >= vector_length(m, sequence))
        out_of_range(call, pe, index);
    if (tuple_is_acu(sequence)) {
        size_t home = tuple_home_of(sequence, pe);
        tuple_word *place =
            &tuple_global_row(m, tuple_acu(m, sequence)->address + (size_t)index)[home];
        return call->count == 3 ? store(m, place, home, pe, tuple_arg(call, 2, pe))
                                : load(m, place, home, pe);
    }
    m->time += TUPLE_COST_FE_PE;
    if (call->count < 3)
        return tuple_from_front(m, eus_vector_ref(m->ctx, sequence, (size_t)index));
    eus_vector_set(m->ctx, sequence, (size_t)index, tuple_refer(m, tuple_arg(call, 2, pe)));
    return tuple_arg(call, 2, pe);
}

/* Tests */

#define DEFINE_TEST(name, truth)                                                                   \
    static tuple_word name(const tuple_call *call, size_t pe)                                      \
    {                                                                                              \
        tuple_word word = tuple_arg(call, 0, pe);                                                  \
        return eus_boolean(truth);                                                                 \
    }

DEFINE_TEST(is_same, word == tuple_arg(call, 1, pe))
DEFINE_TEST(is_null, word == EUS_NIL)
DEFINE_TEST(is_supplied, word != EUS_ABSENT)
DEFINE_TEST(is_cons, is_any_cons(word))
DEFINE_TEST(is_integer, eus_is_fixnum(word))
DEFINE_TEST(is_float, tuple_is_float(word))
DEFINE_TEST(is_symbol, eus_is_symbol(word))
DEFINE_TEST(is_string, eus_is_string(word))
DEFINE_TEST(is_vector, is_any_vector(call->m, word))
DEFINE_TEST(is_function, tuple_is_acu(word) && !is_any_vector(call->m, word))

static tuple_word signal_error(const tuple_call *call, size_t pe)
{
    tuple_machine *m = call->m;
    eus_context *ctx = m->ctx;
    eus_value *arguments = eus_scratch(ctx, (call->count + 1) * sizeof *arguments);
    eus_value kept = arguments[0] = EUS_NIL;
    if (!eus_is_string(tuple_arg(call, 0, pe)))
        tuple_wrong_type(call, pe, "a format string", tuple_arg(call, 0, pe));
    for (size_t i = 0; i < call->count; i++) {
        arguments[i + 1] = tuple_copy(m, tuple_arg(call, i, pe), pe);
        kept = eus_cons(ctx, arguments[i + 1], kept);
    }
    eus_value format = eus_library_function(ctx, EUS_KNOWN(ctx, "format"));
    eus_value text = eus_apply(ctx, format, arguments, call->count + 1);
    eus_keep_alive(kept);
    TUPLE_ERROR(m, pe, EUS_ERROR_USER, "%.*s", (int)eus_vector_length(text), eus_bytes(text));
}

/* For the library: a function's name, what it wanted as a string, and what it got. */
static tuple_word refuse(const tuple_call *call, size_t pe)
{
    tuple_word wanted = tuple_arg(call, 1, pe);
    if (!eus_is_string(wanted))
        tuple_wrong_type(call, pe, "a string", wanted);
    TUPLE_ERROR(call->m, pe, EUS_ERROR_TYPE, "%S wants %s, got %v",
                tuple_copy(call->m, tuple_arg(call, 0, pe), pe), eus_bytes(wanted),
                tuple_copy(call->m, tuple_arg(call, 2, pe), pe));
}

const tuple_primitive tuple_list = {"list", 0, TUPLE_MANY, .on_all = list};
const tuple_primitive tuple_supplied = {"supplied", 1, 1, .on_one = is_supplied};

const tuple_primitive tuple_data_primitives[] = {
    {"car", 1, 1, .on_one = car},
    {"cdr", 1, 1, .on_one = cdr},
    {"rplaca2", 2, 2, .on_one = set_car},
    {"rplacd2", 2, 2, .on_one = set_cdr},
    {"cons", 2, 2, .on_all = dotted_list},
    {"list*", 1, TUPLE_MANY, .on_all = dotted_list},
    {"list", 0, TUPLE_MANY, .on_all = list},
    {"vector", 0, TUPLE_MANY, .on_all = vector},
    {"make-array", 1, 3, .on_all = make_array},
    {"array-total-size", 1, 1, .on_one = vector_size},
    {"elt", 2, 2, .on_one = element},
    {"setelt", 3, 3, .on_one = element},
    {"eq", 2, 2, is_same, .operation = TUPLE_SAME},
    {"eql", 2, 2, is_same, .operation = TUPLE_SAME},
    {"not", 1, 1, is_null, .operation = TUPLE_NOT},
    {"consp", 1, 1, .on_one = is_cons},
    {"integerp", 1, 1, .on_one = is_integer},
    {"floatp", 1, 1, .on_one = is_float},
    {"symbolp", 1, 1, .on_one = is_symbol},
    {"stringp", 1, 1, .on_one = is_string},
    {"vectorp", 1, 1, .on_one = is_vector},
    {"functionp", 1, 1, .on_one = is_function},
    {"tuple::refuse", 3, 3, .on_one = refuse},
    {"error", 1, TUPLE_MANY, .on_one = signal_error},
    {0},
};
