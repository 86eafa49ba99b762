/* Reductions, and the two networks: the mesh, which is a torus, and the router. */
#include "targets/tuple/primitive.h"

#include "eus/core/registry.h"
#include "targets/tuple/code.h"
#include "targets/tuple/link.h"

tuple_word tuple_carry(tuple_machine *m, tuple_word word, size_t from, size_t to)
{
    if (from == to || !tuple_is_acu(word))
        return word;
    const tuple_acu_cell *cell = tuple_acu(m, word);
    bool has_home = cell->kind == TUPLE_ACU_VECTOR ||
                    (cell->kind == TUPLE_ACU_CLOSURE && cell->lambda->captures);
    return has_home ? tuple_with_home(word, tuple_home_of(word, from), to) : word;
}

/* Reductions */

static void charge_doubling(tuple_machine *m)
{
    m->time += m->doublings * (TUPLE_COST_MESH + TUPLE_COST_STEP) + 2 * TUPLE_COST_ACU_PE;
}

/* Neighbours are combined in pairs, which also keeps a sum of floats accurate. */
static void reduce(const tuple_call *call)
{
    tuple_machine *m = call->m;
    size_t count = 0, first = tuple_first_active(m);
    TUPLE_EACH_PE (pe, m, m->active) {
        tuple_word word = m->spare[count++] = tuple_arg(call, 0, pe);
        if (!eus_is_fixnum(word) && !tuple_is_float(word))
            tuple_wrong_type(call, pe, "a fixnum or a float", word);
    }
    for (size_t step = 1; step < count; step *= 2)
        for (size_t i = 0; i + step < count; i += 2 * step)
            m->spare[i] = tuple_combine(call, first, m->spare[i], m->spare[i + step]);
    charge_doubling(m);
    tuple_return_word(call, m->spare[0]);
}

/* The first active PE whose argument is true, or is false; else SIZE_MAX. */
static size_t first_with(const tuple_call *call, bool truth)
{
    tuple_machine *m = call->m;
    m->time += TUPLE_COST_BRANCH + TUPLE_COST_ACU_PE;
    tuple_lanes found[m->blocks];
    tuple_find_true(m, call->operands[0], found);
    for (size_t block = 0; !truth && block < m->blocks; block++)
        found[block] ^= m->active[block];
    return tuple_next_pe(m, found, 0);
}

static void some(const tuple_call *call)
{
    size_t first = first_with(call, true);
    tuple_word word = first == SIZE_MAX ? EUS_NIL : tuple_arg(call, 0, first);
    tuple_return_word(call, word);
    if (tuple_is_acu(word))
        TUPLE_EACH_PE (pe, call->m, call->m->active)
            call->out[pe] = tuple_carry(call->m, word, first, pe);
}

static void every(const tuple_call *call)
{
    tuple_return_word(call, eus_boolean(first_with(call, false) == SIZE_MAX));
}

static void ordinal(const tuple_call *call)
{
    int64_t count = 0;
    TUPLE_EACH_PE (pe, call->m, call->m->active)
        call->out[pe] = eus_fixnum(count++);
    charge_doubling(call->m);
}

static void count_pes(const tuple_call *call)
{
    tuple_return_word(call, eus_fixnum((int64_t)call->m->shape.pes));
}

static void count_columns(const tuple_call *call)
{
    tuple_return_word(call, eus_fixnum((int64_t)call->m->columns));
}

/* The mesh. PE 0 is in the north-west corner, and numbers run along the rows. */

static size_t wrap(size_t position, int64_t offset, size_t length)
{
    int64_t size = (int64_t)length;
    return (size_t)(((int64_t)position + offset % size + size) % size);
}

static void neighbors(const tuple_call *call)
{
    tuple_machine *m = call->m;
    eus_context *ctx = m->ctx;
    enum { SIDE = 3, PLACES = SIDE * SIDE };
    const eus_value compass[PLACES] = {EUS_KNOWN(ctx, ":northwest"),
                                       EUS_KNOWN(ctx, ":north"),
                                       EUS_KNOWN(ctx, ":northeast"),
                                       EUS_KNOWN(ctx, ":west"),
                                       EUS_UNBOUND,
                                       EUS_KNOWN(ctx, ":east"),
                                       EUS_KNOWN(ctx, ":southwest"),
                                       EUS_KNOWN(ctx, ":south"),
                                       EUS_KNOWN(ctx, ":southeast")};
    size_t columns = m->columns, rows = m->shape.pes / columns;
    TUPLE_EACH_PE (pe, m, m->active) {
        int64_t way = 0, distance = call->count > 1 ? tuple_fixnum_arg(call, 1, pe) : 1;
        while (way < PLACES && compass[way] != tuple_arg(call, 0, pe))
            way++;
        if (way == PLACES)
            tuple_wrong_type(call, pe, "a direction such as :north or :southeast",
                             tuple_arg(call, 0, pe));
        size_t row = wrap(pe / columns, (way / SIDE - 1) * distance, rows);
        size_t column = wrap(pe % columns, (way % SIDE - 1) * distance, columns);
        call->out[pe] = eus_fixnum((int64_t)(row * columns + column));
    }
}

static size_t around(size_t a, size_t b, size_t length)
{
    size_t apart = a > b ? a - b : b - a;
    return apart < length - apart ? apart : length - apart;
}

static size_t hops(const tuple_machine *m, size_t a, size_t b)
{
    size_t across = around(a % m->columns, b % m->columns, m->columns);
    size_t down = around(a / m->columns, b / m->columns, m->shape.pes / m->columns);
    return across > down ? across : down;
}

/* The mesh takes as long as the longest way, and the router as the longest queue at one PE. */
void tuple_route(tuple_machine *m, tuple_operand numbers, bool by_mesh, const char *who,
                 tuple_lanes *named)
{
    size_t steps = 0;
    tuple_word *queues = memset(m->spare, 0, m->shape.pes * sizeof *queues);
    tuple_clear_set(m, named);
    TUPLE_EACH_PE (pe, m, m->active) {
        tuple_word word = tuple_word_at(numbers, pe);
        size_t other = word >> 2;
        if (!eus_is_fixnum(word) || other >= m->shape.pes)
            TUPLE_ERROR(m, pe, EUS_ERROR_INDEX, "%s wants the number of a PE, below %zu, got %v",
                        who, m->shape.pes, tuple_copy(m, word, pe));
        tuple_add_pe(named, other);
        size_t own = by_mesh ? hops(m, pe, other) : ++queues[other];
        steps = own > steps ? own : steps;
    }
    m->time += steps * (by_mesh ? TUPLE_COST_MESH : TUPLE_COST_ROUTER);
}

/* Of the values for one PE, the lowest sender's arrives. */
static void send(const tuple_call *call)
{
    tuple_machine *m = call->m;
    tuple_lanes receivers[m->blocks];
    tuple_route(m, call->operands[0], false, "router-send", receivers);
    tuple_word *arrived = m->spare;
    for (size_t pe = 0; pe < m->shape.pes; pe++)
        arrived[pe] = EUS_UNBOUND;
    TUPLE_EACH_PE (pe, m, m->active) {
        size_t receiver = tuple_arg(call, 0, pe) >> 2;
        if (arrived[receiver] == EUS_UNBOUND)
            arrived[receiver] = tuple_carry(m, tuple_arg(call, 1, pe), pe, receiver);
    }
    TUPLE_EACH_PE (pe, m, m->active) {
        tuple_word otherwise = call->count > 2 ? tuple_arg(call, 2, pe) : EUS_NIL;
        call->out[pe] = arrived[pe] == EUS_UNBOUND ? otherwise : arrived[pe];
    }
}

const tuple_primitive tuple_communication_primitives[] = {
    {"tuple:reduce-+", 1, 1, .operation = TUPLE_ADD, .on_all = reduce},
    {"tuple:reduce-*", 1, 1, .operation = TUPLE_MULTIPLY, .on_all = reduce},
    {"tuple:reduce-min", 1, 1, .operation = TUPLE_MINIMUM, .on_all = reduce},
    {"tuple:reduce-max", 1, 1, .operation = TUPLE_MAXIMUM, .on_all = reduce},
    {"tuple:some-pe", 1, 1, .on_all = some},
    {"tuple:every-pe", 1, 1, .on_all = every},
    {"tuple:pe-ordinal", 0, 0, .on_all = ordinal},
    {"tuple:pe-count", 0, 0, .on_all = count_pes},
    {"tuple:mesh-columns", 0, 0, .on_all = count_columns},
    {"tuple:mesh-neighbor", 1, 2, .on_all = neighbors},
    {"tuple:router-send", 2, 3, .on_all = send},
    {0},
};
