/* The FE's primitives for the back end. tuple.l has the macros that programs use. */
#define EUS_MODULE "tuple"

#include "eus/core/function.h"
#include "targets/tuple/code.h"
#include "targets/tuple/collector.h"
#include "targets/tuple/link.h"
#include "targets/tuple/primitive.h"

typedef struct back_end {
    tuple_machine *machine;
    pthread_mutex_t lock;
    eus_context *owner;
} back_end;

static void open_back_end(eus_context *ctx, void *state)
{
    (void)ctx;
    pthread_mutex_init(&((back_end *)state)->lock, NULL);
}

static void close_back_end(void *state)
{
    tuple_close(((back_end *)state)->machine);
}

static void trace_back_end(void *state, mem_tracer *tracer)
{
    const tuple_machine *m = ((back_end *)state)->machine;
    if (m)
        tuple_trace_links(m, tracer);
}

EUS_STATE(back_ends, .size = sizeof(back_end), .open = open_back_end, .close = close_back_end,
          .trace = trace_back_end);

/* One use of the machine. The form of a brc, or an error's handler, can begin another within it. */
typedef struct visit {
    back_end *state;
    eus_value (*work)(tuple_machine *m, eus_args args);
    eus_args args;
    eus_value result;
    bool outermost;
    size_t top;
    tuple_frame *frame;
    int64_t place;
    tuple_lanes active[TUPLE_MOST_PES / TUPLE_BLOCK];
} visit;

static void take_lock(void *lock)
{
    pthread_mutex_lock(lock);
}

static void do_work(eus_context *ctx, void *data)
{
    visit *v = data;
    tuple_machine *m = v->state->machine;
    if (!m)
        eus_error(ctx, EUS_ERROR_VALUE, "there are no PEs until reset-pes has been called");
    m->ctx = ctx;
    v->top = m->top;
    v->frame = m->frame;
    v->place = m->place;
    tuple_copy_set(m, v->active, m->active);
    m->place = 0;
    v->result = v->work(m, v->args);
}

static void leave(eus_context *ctx, void *data)
{
    (void)ctx;
    const visit *v = data;
    tuple_machine *m = v->state->machine;
    if (m && v->outermost) {
        m->top = TUPLE_SINK + 1;
        m->frame = NULL;
        m->stack_bottom = m->global_count;
    } else if (m) {
        m->top = v->top;
        m->frame = v->frame;
        m->place = v->place;
        tuple_copy_set(m, m->active, v->active);
    }
    if (v->outermost) {
        __atomic_store_n(&v->state->owner, NULL, __ATOMIC_RELAXED);
        pthread_mutex_unlock(&v->state->lock);
    }
}

static eus_value run_visit(eus_context *ctx, eus_body *body, visit *v)
{
    v->state = EUS_RUNTIME_STATE(ctx->runtime, back_ends);
    v->outermost = __atomic_load_n(&v->state->owner, __ATOMIC_RELAXED) != ctx;
    if (v->outermost) {
        if (pthread_mutex_trylock(&v->state->lock))
            eus_blocking(ctx, take_lock, &v->state->lock);
        __atomic_store_n(&v->state->owner, ctx, __ATOMIC_RELAXED);
    }
    eus_protect(ctx, body, leave, v);
    return v->result;
}

/* Defines a primitive whose body has the machine `m` to itself. */
#define TUPLE_DEFUN(identifier, name, signature, help)                                             \
    static eus_value identifier(tuple_machine *m, eus_args args);                                  \
    EUS_DEFUN(identifier, name, signature, help)                                                   \
    {                                                                                              \
        return run_visit(ctx, do_work, &(visit){.work = identifier, .args = args});                \
    }                                                                                              \
    static eus_value identifier(tuple_machine *m, __attribute__((unused)) eus_args args)

/* The machine */

static size_t size_arg(eus_context *ctx, eus_args args, size_t index, const char *what,
                       size_t least, size_t most)
{
    eus_value size = args.values[index];
    if (!eus_is_fixnum(size) || size >> 2 < least || size >> 2 > most)
        eus_error(ctx, EUS_ERROR_VALUE, "TUPLE wants from %zu to %zu %s, got %v", least, most, what,
                  size);
    return size >> 2;
}

static void replace_machine(eus_context *ctx, void *data)
{
    enum { FEWEST_STACK_WORDS = 16 };
    visit *v = data;
    tuple_shape shape = {
        size_arg(ctx, v->args, 0, "PEs", 1, TUPLE_MOST_PES),
        size_arg(ctx, v->args, 1, "cons cells", 1, TUPLE_MOST_CELLS),
        size_arg(ctx, v->args, 2, "words", FEWEST_STACK_WORDS, TUPLE_MOST_STACK_WORDS)};
    tuple_machine *m = tuple_open(shape);
    if (!m)
        eus_error(ctx, EUS_ERROR_HEAP, "there is no memory for %zu such PEs", shape.pes);
    if (!v->state->machine) /* trace_back_end walks tables that change */
        mem_stop_for_roots(&ctx->mutator, true);
    tuple_close(v->state->machine);
    v->state->machine = m;
    m->ctx = ctx;
    tuple_install_primitives(m);
}

EUS_DEFUN(make_machine, "tuple::make-machine", "(pes cells words)",
          "Puts a new back end in place of the old one.")
{
    const back_end *state = EUS_RUNTIME_STATE(ctx->runtime, back_ends);
    if (__atomic_load_n(&state->owner, __ATOMIC_RELAXED) == ctx)
        eus_error(ctx, EUS_ERROR_VALUE, "the PEs cannot be reset while they run");
    return run_visit(ctx, replace_machine, &(visit){.args = args, .result = EUS_T});
}

TUPLE_DEFUN(pe_count, "tuple:pe-count", "()", "The number of PEs. PEs can call it too.")
{
    return eus_fixnum((int64_t)m->shape.pes);
}

TUPLE_DEFUN(mesh_columns, "tuple:mesh-columns", "()",
            "The number of PEs in a row of the mesh. PEs can call it too.")
{
    return eus_fixnum((int64_t)m->columns);
}

/* Running and defining */

/* The first two arguments are a function's source and an evaluator. The source points to its code,
 * which serves until a macro may have changed. Gives the row of the values. */
static const tuple_word *run_source(tuple_machine *m, eus_args args)
{
    eus_context *ctx = m->ctx;
    eus_value source = eus_arg_checked(ctx, args, 0, eus_is_cons, "a lambda list and a body");
    tuple_limit_links(m);
    tuple_acu_cell *function = tuple_linked_cell(m, source);
    uint64_t epoch = __atomic_load_n(&ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    if (!function || function->code->epoch != epoch) {
        function = tuple_compile(m, EUS_NIL, source);
        tuple_link(m, source, tuple_word_of(m, function));
    }
    return tuple_stack_row(m, tuple_run(m, function, eus_arg_function(ctx, args, 1)));
}

TUPLE_DEFUN(run, "tuple::run", "(source evaluator by-reference)",
            "Runs a function without parameters on all PEs, and gives a vector of their values.")
{
    return tuple_gather(m, run_source(m, args), eus_arg_is_true(args, 2));
}

static eus_value name_arg(eus_context *ctx, eus_args args, size_t index)
{
    eus_value name = args.values[index];
    if (!eus_has_kind(name, EUS_KIND_SYMBOL) || eus_is_keyword(ctx, name) ||
        name == EUS_KNOWN(ctx, "tuple:pnumber"))
        eus_error(ctx, EUS_ERROR_TYPE, "%v cannot be defined on the PEs", name);
    return name;
}

static tuple_acu_cell *symbol_cell(tuple_machine *m, eus_value name)
{
    tuple_reserve_acu(m, 1);
    return tuple_intern(m, name);
}

TUPLE_DEFUN(define_variable, "tuple::define-variable", "(source evaluator name constant)",
            "Gives a PE variable the values of a function without parameters.")
{
    eus_value name = name_arg(m->ctx, args, 2);
    const tuple_word *values = run_source(m, args);
    tuple_acu_cell *symbol = symbol_cell(m, name);
    if (!symbol->length) {
        tuple_reserve_globals(m, 1);
        tuple_claim_globals(m, symbol, 1);
    }
    symbol->constant = eus_arg_is_true(args, 3);
    tuple_move(m, tuple_global_row(m, symbol->address), tuple_row_operand(values));
    return name;
}

TUPLE_DEFUN(define_function, "tuple::define-function", "(source evaluator name)",
            "Compiles a PE function.")
{
    eus_context *ctx = m->ctx;
    eus_value name = name_arg(ctx, args, 2), evaluator = eus_arg_function(ctx, args, 1);
    tuple_acu_cell *symbol = symbol_cell(m, name);
    tuple_acu_cell *function = tuple_compile(m, name, args.values[0]);
    function->pointers[TUPLE_EVALUATOR] = tuple_from_front(m, evaluator);
    symbol->pointers[TUPLE_CONTENTS] = tuple_word_of(m, function);
    eus_keep_alive(name);
    return name;
}

EUS_DEFUN(is_in_line, "tuple::compiled-in-line-p", "(symbol)",
          "Whether the compiler turns calls of that name into operations.")
{
    return eus_boolean(eus_inline_number(ctx, eus_arg_symbol(ctx, args, 0)));
}

TUPLE_DEFUN(unbind, "tuple:pe-makunbound", "(symbol)",
            "Removes a PE variable. The next collection takes its word back.")
{
    tuple_acu_cell *symbol = tuple_linked_cell(m, name_arg(m->ctx, args, 0));
    if (symbol)
        symbol->length = 0;
    return args.values[0];
}

TUPLE_DEFUN(fetch, "tuple:pe-fetch", "(reference &optional (pe 0))",
            "A copy of the cons, or of that PE's vector, that a pe-reference stands for. Any other "
            "value is given as it is.")
{
    size_t pe = eus_has_arg(args, 1) ? eus_arg_size(m->ctx, args, 1) : 0;
    if (pe >= m->shape.pes)
        eus_wrong_arg(m->ctx, args, 1, "the number of a PE");
    eus_value value = args.values[0];
    tuple_word word = eus_has_kind(value, EUS_KIND_INSTANCE) ? base_map_get(&m->links, value) : 0;
    eus_value copy = word ? tuple_copy(m, word, pe) : value;
    eus_keep_alive(value);
    return copy;
}

/* Collecting and measuring */

static void add_figure(eus_context *ctx, eus_list_builder *list, eus_value key, uint64_t figure)
{
    eus_append(ctx, list, key);
    eus_append(ctx, list, eus_fixnum((int64_t)figure));
}

#define FIGURE(key, figure) add_figure(ctx, &list, EUS_KNOWN(ctx, key), figure)

static tuple_marking marking_arg(eus_context *ctx, eus_args args, size_t index)
{
    eus_value name = eus_arg_or(args, index, EUS_KNOWN(ctx, ":scan"));
    if (name == EUS_KNOWN(ctx, ":recursive"))
        return TUPLE_MARK_RECURSIVELY;
    if (name == EUS_KNOWN(ctx, ":sequential"))
        return TUPLE_MARK_SEQUENTIALLY;
    if (name != EUS_KNOWN(ctx, ":scan"))
        eus_type_error(ctx, "pe-gc", ":scan, :recursive or :sequential as its marking", name);
    return TUPLE_MARK_BY_SCAN;
}

TUPLE_DEFUN(collect, "tuple:pe-gc", "(&key (marking :scan) (buffering t))",
            "Collects all three heaps, and gives a property list of what that took and freed. The "
            "marking :recursive or :sequential, and no buffering, are there for comparison.")
{
    eus_context *ctx = m->ctx;
    tuple_collector collector = {marking_arg(ctx, args, 0), eus_arg_or(args, 1, EUS_T) != EUS_NIL};
    tuple_report report = tuple_collect(m, collector);
    eus_list_builder list = EUS_EMPTY_BUILDER;
    FIGURE(":time", report.time);
    FIGURE(":front-end-time", report.front_time);
    FIGURE(":sweep-time", report.sweep_time);
    FIGURE(":scans", report.scans);
    FIGURE(":mark-steps", report.mark_steps);
    FIGURE(":transfers", report.transfers);
    FIGURE(":transferred-words", report.transferred_words);
    FIGURE(":sorts", report.sorts);
    FIGURE(":freed-conses", report.freed_conses);
    FIGURE(":freed-acu-cells", report.freed_acu_cells);
    FIGURE(":freed-global-words", report.freed_global_words);
    return list.head;
}

TUPLE_DEFUN(stats, "tuple:pe-stats", "()",
            "A property list of the emulated time so far, and of the memory that is in use.")
{
    eus_context *ctx = m->ctx;
    size_t conses = 0;
    for (size_t pe = 0; pe < m->shape.pes; pe++)
        conses += m->shape.cells - m->free_counts[pe];
    eus_list_builder list = EUS_EMPTY_BUILDER;
    FIGURE(":pes", m->shape.pes);
    FIGURE(":time", m->time);
    FIGURE(":collections", m->collections);
    FIGURE(":collection-time", m->collection_time);
    FIGURE(":conses", conses);
    FIGURE(":acu-cells", TUPLE_ACU_CELLS - m->acu_free_count);
    FIGURE(":global-words", m->global_count);
    return list.head;
}

TUPLE_DEFUN(room, "tuple:pe-room", "()", "A vector of the number of free cons cells on each PE.")
{
    eus_value room = eus_make_vector(m->ctx, EUS_CLASS_VECTOR, m->shape.pes);
    for (size_t pe = 0; pe < m->shape.pes; pe++)
        eus_set_element(m->ctx, room, pe, eus_fixnum(m->free_counts[pe]));
    return room;
}
