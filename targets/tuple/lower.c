/* From the core's resolved tree to the ACU's code. What no PE can do is refused here. */
#include "targets/tuple/code.h"

#include "eus/compile/compile.h"
#include "eus/core/source.h"
#include "targets/tuple/link.h"
#include "targets/tuple/primitive.h"

#include <stdlib.h>

struct tuple_piece {
    struct tuple_piece *next;
    _Alignas(64) char bytes[];
};

/* On a PE every binding is lexical, also of a name that is special in the FE. */
typedef struct special_binding {
    const eus_local *local;
    const struct special_binding *outer;
} special_binding;

typedef struct lowering {
    tuple_machine *m;
    eus_unit *unit;
    tuple_acu_cell *function;
    const eus_lambda *source;
    tuple_lambda *lambda;
    const special_binding *specials;
    size_t first_exit; /* those before it lie outside a form that other PEs evaluate */
} lowering;

static tuple_node *lower(lowering *l, const eus_node *node);

void tuple_free_code(tuple_code *code)
{
    for (struct tuple_piece *piece = code ? code->pieces : NULL, *next; piece; piece = next) {
        next = piece->next;
        free(piece);
    }
    free(code);
}

static void *checked(const tuple_machine *m, void *memory)
{
    if (!memory)
        eus_error(m->ctx, EUS_ERROR_HEAP, "there is no memory for the code of a PE function");
    return memory;
}

static void *allocate(lowering *l, size_t bytes)
{
    size_t unit = sizeof(struct tuple_piece), size = unit + (bytes + unit - 1) / unit * unit;
    struct tuple_piece *piece = memset(checked(l->m, aligned_alloc(unit, size)), 0, size);
    piece->next = l->function->code->pieces;
    l->function->code->pieces = piece;
    return piece->bytes;
}

static int64_t place_of(const eus_node *node)
{
    eus_value place = eus_annotation(node->located);
    return eus_is_fixnum(place) ? eus_fixnum_value(place) : 0;
}

static _Noreturn void refuse(lowering *l, const eus_node *node, const char *what)
{
    l->m->place = place_of(node);
    eus_error(l->m->ctx, EUS_ERROR_SYNTAX, "a PE cannot %s: %v%s", what, node->form,
              tuple_whereabouts(l->m));
}

/* Gives the value's word, or the word of a symbol's cell, and has the function point to it. */
static tuple_word keep(lowering *l, eus_value value, bool as_acu_symbol)
{
    tuple_machine *m = l->m;
    tuple_reserve_acu(m, 2);
    tuple_word word =
        as_acu_symbol ? tuple_word_of(m, tuple_intern(m, value)) : tuple_from_front(m, value);
    if (!tuple_is_front(word) && !tuple_is_acu(word) && !tuple_is_cons(word))
        return word;
    tuple_word *chain = &l->function->pointers[TUPLE_CONTENTS];
    if (*chain != EUS_NIL && tuple_acu(m, *chain)->pointers[1] == EUS_NIL)
        return tuple_acu(m, *chain)->pointers[1] = word;
    tuple_acu_cell *cell = tuple_make_acu(m, TUPLE_ACU_CONSTANTS);
    cell->pointers[0] = word;
    cell->pointers[2] = *chain;
    *chain = tuple_word_of(m, cell);
    return word;
}

static tuple_node *make(lowering *l, const eus_node *from, tuple_node_kind kind, size_t count)
{
    tuple_node *node = allocate(l, sizeof *node + count * sizeof(tuple_node *));
    node->kind = kind;
    node->place = place_of(from);
    node->count = count;
    node->assigns =
        kind == TUPLE_NODE_SET_LOCAL || kind == TUPLE_NODE_CALL || kind == TUPLE_NODE_CALL_NAMED;
    return node;
}

static void attach(tuple_node *node, size_t position, tuple_node *operand)
{
    node->operands[position] = operand;
    node->assigns |= operand->assigns;
}

static tuple_node *with_operands(lowering *l, const eus_node *from, tuple_node_kind kind)
{
    tuple_node *node = make(l, from, kind, from->count);
    for (size_t i = 0; i < from->count; i++)
        attach(node, i, lower(l, from->operands[i]));
    return node;
}

static tuple_node *constant(lowering *l, const eus_node *from, eus_value value)
{
    tuple_word word = keep(l, value, false), *block = allocate(l, TUPLE_BLOCK * sizeof *block);
    for (size_t lane = 0; lane < TUPLE_BLOCK; lane++)
        block[lane] = word;
    tuple_node *node = make(l, from, TUPLE_NODE_CONSTANT, 0);
    node->block = block;
    return node;
}

static tuple_node *named(lowering *l, const eus_node *from, tuple_node_kind kind)
{
    tuple_node *node = with_operands(l, from, kind);
    node->word = keep(l, from->value, true);
    return node;
}

/* Variables */

static tuple_node *locate(lowering *l, tuple_node *node, const eus_local *local)
{
    node->slot = (size_t)local->home;
    node->word = keep(l, local->name, false);
    for (const eus_lambda *lambda = l->source; lambda != local->owner; lambda = lambda->parent)
        node->depth++;
    return node;
}

static tuple_node *lower_global(lowering *l, const eus_node *from)
{
    eus_context *ctx = l->m->ctx;
    bool sets = from->kind == EUS_NODE_SET_GLOBAL;
    for (const special_binding *binding = l->specials; binding; binding = binding->outer)
        if (binding->local->name == from->value)
            return locate(l, with_operands(l, from, sets ? TUPLE_NODE_SET_LOCAL : TUPLE_NODE_LOCAL),
                          binding->local);
    bool is_number = from->value == EUS_KNOWN(ctx, "tuple:pnumber");
    if (is_number && sets)
        refuse(l, from, "assign to a constant");
    if (is_number)
        return make(l, from, TUPLE_NODE_NUMBER, 0);
    return named(l, from, sets ? TUPLE_NODE_SET_GLOBAL : TUPLE_NODE_GLOBAL);
}

static tuple_node *lower_let(lowering *l, const eus_node *from)
{
    const special_binding *outer = l->specials;
    size_t count = from->count - 1;
    tuple_node *node = make(l, from, TUPLE_NODE_LET, from->count);
    node->slot = l->lambda->slots;
    l->lambda->slots += count;
    for (size_t i = 0; i < count; i++) {
        attach(node, i, lower(l, from->operands[i]));
        from->locals[i]->home = (int)(node->slot + i);
        if (from->locals[i]->special) {
            special_binding *binding = eus_unit_allocate(l->unit, sizeof *binding);
            *binding = (special_binding){from->locals[i], l->specials};
            l->specials = binding;
        }
    }
    attach(node, count, lower(l, from->operands[count]));
    l->specials = outer;
    return node;
}

static tuple_node *lower_default(lowering *l, const eus_node *from)
{
    tuple_node *parameter = locate(l, make(l, from, TUPLE_NODE_LOCAL, 0), from->local);
    tuple_node *test = make(l, from, TUPLE_NODE_PRIMITIVE, 1);
    test->primitive = tuple_operation(EUS_OP_SUPPLIED);
    attach(test, 0, parameter);
    tuple_node *node = make(l, from, TUPLE_NODE_IF, 3);
    attach(node, 0, test);
    attach(node, 1, parameter);
    attach(node, 2, lower(l, from->operands[0]));
    return node;
}

/* Exits. A target's label is the node that has its slot. */

static tuple_node *make_exit(lowering *l, const eus_node *from, tuple_node_kind kind)
{
    tuple_node *node = make(l, from, kind, from->count);
    node->slot = l->lambda->exits++;
    from->target->label = node;
    return node;
}

static tuple_node *lower_block(lowering *l, const eus_node *from)
{
    tuple_node *node = make_exit(l, from, TUPLE_NODE_BLOCK);
    attach(node, 0, lower(l, from->operands[0]));
    return node;
}

static tuple_node *lower_tagbody(lowering *l, const eus_node *from)
{
    tuple_node *node = make(l, from, TUPLE_NODE_TAGBODY, from->count);
    for (size_t i = 0; i < from->count; i++)
        if (from->operands[i]->kind == EUS_NODE_TAG)
            attach(node, i, make_exit(l, from->operands[i], TUPLE_NODE_TAG));
    for (size_t i = 0; i < from->count; i++)
        if (!node->operands[i])
            attach(node, i, lower(l, from->operands[i]));
    return node;
}

static tuple_node *lower_jump(lowering *l, const eus_node *from, tuple_node_kind kind)
{
    tuple_node *node = with_operands(l, from, kind);
    node->slot = ((const tuple_node *)from->target->label)->slot;
    if (node->slot < l->first_exit)
        refuse(l, from, "leave a form that it evaluates for another PE");
    return node;
}

/* Functions and calls */

static void lower_lambda(lowering *outer, const eus_lambda *source, tuple_lambda *lambda)
{
    lowering l = *outer;
    l.source = source;
    l.lambda = lambda;
    l.first_exit = 0;
    if (source->arity.keyed)
        eus_error(l.m->ctx, EUS_ERROR_SYNTAX, "a PE function cannot take keywords: %v%s",
                  eus_first(source->source), tuple_whereabouts(l.m));
    *lambda = (tuple_lambda){.name = keep(&l, source->name, false),
                             .required = source->arity.required,
                             .positional = source->arity.positional,
                             .rest = source->arity.rest,
                             .captures = source->capture_count != 0};
    for (; lambda->slots < source->parameter_count; lambda->slots++)
        source->parameters[lambda->slots]->home = (int)lambda->slots;
    lambda->body = lower(&l, source->body);
}

static tuple_node *lower_closure(lowering *l, const eus_node *from)
{
    const eus_lambda *source = from->lambda;
    if (!source->body) {
        /* The resolver puts off a macro call that fails. Expanding it again gives the error. */
        if (source->flags & EUS_TEMPLATE_FORM)
            eus_expand_once(l->m->ctx, source->source);
        refuse(l, from, "evaluate this");
    }
    tuple_lambda *lambda = allocate(l, sizeof *lambda);
    lower_lambda(l, source, lambda);
    tuple_node *node = make(l, from, TUPLE_NODE_LAMBDA, 0);
    node->lambda = lambda;
    return node;
}

static tuple_node *lower_call(lowering *l, const eus_node *from)
{
    eus_context *ctx = l->m->ctx;
    eus_node *const *operands = from->operands;
    eus_value function = operands[0]->kind == EUS_NODE_CONSTANT ? operands[0]->value : EUS_NIL;
    if (function == eus_library_function(ctx, EUS_KNOWN(ctx, "report-form")) && from->count == 4)
        EUS_FUNCALL(ctx, function, operands[1]->value, operands[2]->value, operands[3]->value);
    if (eus_is_callable(function))
        refuse(l, from, "evaluate this");
    return with_operands(l, from, TUPLE_NODE_CALL);
}

static tuple_node *lower_fetch(lowering *l, const eus_node *from, tuple_node_kind kind)
{
    size_t first_exit = l->first_exit;
    tuple_node *node = make(l, from, kind, 2);
    attach(node, 0, lower(l, from->operands[0]));
    l->first_exit = l->lambda->exits;
    attach(node, 1, lower(l, from->operands[1]));
    l->first_exit = first_exit;
    return node;
}

/* The macros brc, mesh-get and router-get expand to calls of the names that are known here. */
static tuple_node *lower_named_call(lowering *l, const eus_node *from)
{
    eus_context *ctx = l->m->ctx;
    if (from->value == EUS_KNOWN(ctx, "tuple::broadcast") && from->count == 1) {
        tuple_node *node = make(l, from, TUPLE_NODE_BROADCAST, 0);
        node->word = keep(l, from->operands[0]->value, false);
        return node;
    }
    if (from->value == EUS_KNOWN(ctx, "tuple::fetch-by-mesh") && from->count == 2)
        return lower_fetch(l, from, TUPLE_NODE_MESH);
    if (from->value == EUS_KNOWN(ctx, "tuple::fetch-by-router") && from->count == 2)
        return lower_fetch(l, from, TUPLE_NODE_ROUTER);
    return named(l, from, TUPLE_NODE_CALL_NAMED);
}

static tuple_node *lower_operation(lowering *l, const eus_node *from)
{
    const tuple_primitive *primitive = tuple_operation((eus_operation)from->number);
    if (!primitive)
        refuse(l, from, "use slots or matrices");
    tuple_node *node = with_operands(l, from, TUPLE_NODE_PRIMITIVE);
    node->primitive = primitive;
    return node;
}

static tuple_node *lower(lowering *l, const eus_node *node)
{
    eus_check_stack(l->m->ctx);
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        return constant(l, node, node->value);
    case EUS_NODE_LOCAL:
        return locate(l, make(l, node, TUPLE_NODE_LOCAL, 0), node->local);
    case EUS_NODE_SET_LOCAL:
        return locate(l, with_operands(l, node, TUPLE_NODE_SET_LOCAL), node->local);
    case EUS_NODE_GLOBAL:
    case EUS_NODE_SET_GLOBAL:
        return lower_global(l, node);
    case EUS_NODE_FUNCTION:
        return named(l, node, TUPLE_NODE_FUNCTION);
    case EUS_NODE_OPERATION:
        return lower_operation(l, node);
    case EUS_NODE_IF:
        return with_operands(l, node, TUPLE_NODE_IF);
    case EUS_NODE_OR:
        return with_operands(l, node, TUPLE_NODE_OR);
    case EUS_NODE_PROGN:
        return with_operands(l, node, TUPLE_NODE_PROGN);
    case EUS_NODE_LET:
        return lower_let(l, node);
    case EUS_NODE_DEFAULT:
        return lower_default(l, node);
    case EUS_NODE_WHILE:
        return with_operands(l, node, TUPLE_NODE_WHILE);
    case EUS_NODE_BLOCK:
        return lower_block(l, node);
    case EUS_NODE_RETURN:
        return lower_jump(l, node, TUPLE_NODE_RETURN);
    case EUS_NODE_TAGBODY:
        return lower_tagbody(l, node);
    case EUS_NODE_GO:
        return lower_jump(l, node, TUPLE_NODE_GO);
    case EUS_NODE_LAMBDA:
        return lower_closure(l, node);
    case EUS_NODE_CALL:
        return lower_call(l, node);
    case EUS_NODE_CALL_NAMED:
        return lower_named_call(l, node);
    case EUS_NODE_CATCH:
    case EUS_NODE_THROW:
    case EUS_NODE_PROTECT:
        refuse(l, node, "catch, throw, clean up or leave an inner function early");
    default:
        refuse(l, node, "use objects");
    }
}

tuple_acu_cell *tuple_compile(tuple_machine *m, eus_value name, eus_value source)
{
    eus_context *ctx = m->ctx;
    uint64_t epoch = __atomic_load_n(&ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    unsigned flags = name == EUS_NIL ? 0 : EUS_TEMPLATE_BLOCK;
    eus_value template = eus_make_template(ctx, name, source, EUS_NIL, EUS_NIL, flags);
    eus_unit unit;
    const eus_lambda *resolved = eus_resolve(ctx, &unit, template, true);

    tuple_reserve_acu(m, 1);
    tuple_acu_cell *function = tuple_make_acu(m, TUPLE_ACU_FUNCTION);
    function->pointers[TUPLE_NAME] = tuple_from_front(m, name);
    function->code = checked(m, calloc(1, sizeof *function->code));
    function->code->epoch = epoch;
    tuple_frame frame = {.caller = m->frame, .function = function};
    m->frame = &frame;
    lower_lambda(&(lowering){.m = m, .unit = &unit, .function = function}, resolved,
                 &function->code->lambda);
    m->frame = frame.caller;
    return function;
}
