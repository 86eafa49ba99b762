/* Translating loops, and taking one over from the machine. See eus/compile/region.h. */
#include "eus/native/translate.h"

static void translate_while(eus_translation *out, const eus_node *node, bool taken_up)
{
    eus_write_c(out, "for (;;) {\n");
    for (int half = 0; half < 2; half++) {
        if (half == taken_up) {
            eus_write_c(out, "if (!$) break;\n", eus_translate_test(out, node->operands[0]));
        } else {
            eus_translate_node(out, node->operands[1]);
            eus_write_c(out, "POLL(@);\n", node, EUS_STEP_POLL);
        }
    }
    eus_write_c(out, "}\n");
}

static void translate_for_each(eus_translation *out, const eus_node *node, bool taken_up)
{
    eus_term walk = {EUS_SHAPE_VALUE, 't', (uint64_t)out->names++};
    eus_term primitive = eus_constant_term(out, node->value);
    if (taken_up) {
        eus_write_c(out, "eus_walk $ = *(eus_walk *)&registers[#];\n", walk, node->local->home);
    } else {
        eus_term sequence = eus_translate_value(out, node->operands[0]);
        eus_write_c(out, "eus_walk $ = {0, $, 0, 0};\nif (WALK(@, $, $)) ", walk, sequence, node,
                    node->number, walk, primitive);
    }
    eus_write_c(out, "do {\n");
    eus_declare_local(out, node->local, eus_define_term(out, EUS_SHAPE_VALUE, "$.item", walk));
    eus_translate_node(out, node->operands[1]);
    eus_write_c(out, "POLL(@);\n", node, EUS_STEP_POLL);
    if (node->number == EUS_WALK_LIST)
        eus_write_c(out, "$.rest = eus_cdr($.rest);\n", walk, walk);
    eus_write_c(out, "} while (WALK(@, $, $));\n", node, node->number, walk, primitive);
}

void eus_translate_loop(eus_translation *out, const eus_node *node)
{
    bool taken_up = out->loop && out->loop->loop == node;
    out->loop_depth++;
    if (node->kind == EUS_NODE_WHILE)
        translate_while(out, node, taken_up);
    else
        translate_for_each(out, node, taken_up);
    out->loop_depth--;
}

/* The variables that a loop shares with the machine */

typedef struct shared_variable {
    eus_local *local;
    struct shared_variable *next;
} shared_variable;

typedef struct sharing {
    eus_translation *out;
    base_map known; /* the variables that are bound inside, or listed already */
    shared_variable *first;
} sharing;

/* True the first time. */
static bool meet(sharing *shared, const eus_local *local)
{
    eus_unit_reserve(shared->out->unit, &shared->known);
    return !base_map_enter(&shared->known, (uint64_t)local)->value++;
}

static void share(sharing *shared, eus_local *local)
{
    if (local->owner != shared->out->lambda || !meet(shared, local))
        return;
    shared_variable *variable = eus_unit_allocate(shared->out->unit, sizeof *variable);
    *variable = (shared_variable){local, shared->first};
    shared->first = variable;
}

static void find_shared(sharing *shared, const eus_node *node)
{
    eus_check_stack(shared->out->unit->ctx);
    switch (node->kind) {
    case EUS_NODE_LOCAL:
    case EUS_NODE_SET_LOCAL:
        share(shared, node->local);
        break;
    case EUS_NODE_COLLECT:
        share(shared, node->locals[0]);
        share(shared, node->locals[1]);
        break;
    case EUS_NODE_LAMBDA:
        for (size_t i = 0; i < node->lambda->capture_count; i++)
            share(shared, node->lambda->captures[i]);
        break;
    case EUS_NODE_LET:
        for (size_t i = 0; i + 1 < node->count; i++)
            meet(shared, node->locals[i]);
        break;
    case EUS_NODE_FOR_EACH:
    case EUS_NODE_BLOCK:
    case EUS_NODE_TAGBODY:
        if (node->local)
            meet(shared, node->local);
        break;
    default:
        break;
    }
    for (size_t i = 0; i < node->count; i++)
        find_shared(shared, node->operands[i]);
}

static bool changes_in_register(const eus_local *local)
{
    return local->assigned && !eus_is_boxed(local);
}

/* A register that will be written back is cleared, or it would keep its old value alive. */
static void load_variables(eus_translation *out, const shared_variable *first)
{
    for (const shared_variable *each = first; each; each = each->next) {
        eus_shape shape = each->local->shape;
        const char *format = shape == EUS_SHAPE_REAL     ? "eus_float_value(registers[#])"
                             : shape == EUS_SHAPE_NUMBER ? "eus_number_of(registers[#])"
                                                         : "registers[#]";
        eus_declare_local(out, each->local, eus_define_term(out, shape, format, each->local->home));
    }
    out->outer_names = out->names;
    for (const shared_variable *each = first; each && !out->mirrors; each = each->next)
        if (changes_in_register(each->local))
            eus_write_c(out, "registers[#] = EUS_NIL;\n", each->local->home);
}

void eus_translate_region(eus_translation *out)
{
    const eus_region *region = out->loop;
    sharing shared = {.out = out};
    find_shared(&shared, region->loop);
    /* A throw may land in the machine, past the end of this function. */
    out->mirrors = eus_survey_tree(out->unit->ctx, out->lambda->body).catches;
    eus_write_c(out, "eus_value *const registers = (eus_value *)frame[0];\n");
    load_variables(out, shared.first);
    eus_term value = eus_define_term(out, EUS_SHAPE_VALUE, "EUS_NIL");
    eus_term way = eus_define_term(out, EUS_SHAPE_VALUE, "0");
    for (const eus_way_out *each = region->ways_out; each; each = each->next)
        eus_make_landing(out, each->target, value);
    eus_translate_node(out, region->loop);
    for (const eus_way_out *each = region->ways_out; each; each = each->next)
        eus_write_c(out, "if (0) {\nl#:\n$ = eus_fixnum(#);\n}\n",
                    ((const eus_native_landing *)each->target->label)->label, way, each->number);
    for (const shared_variable *each = shared.first; each; each = each->next)
        if (changes_in_register(each->local))
            eus_write_c(out, "registers[#] = $;\n", each->local->home,
                        eus_widen(out, eus_variable_term(each->local), EUS_SHAPE_VALUE));
    eus_write_c(out, "registers[#] = $;\nreturn $;\n}\n", region->registers + EUS_REGION_VALUE,
                value, way);
}
