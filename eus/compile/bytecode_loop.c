/* Generating bytecode for loops, and the regions by which native code takes them over. */
#include "eus/compile/generator.h"
#include "eus/vm/operation.h"

void eus_begin_region(generator *g, const eus_node *loop)
{
    if (!g->lambda->keeper)
        return;
    eus_region *region = eus_unit_allocate(g->out.unit, sizeof *region);
    *region = (eus_region){.outer = g->region, .lambda = g->lambda, .loop = loop};
    g->region = region;
    if (loop)
        region->registers = eus_take_registers(g, EUS_REGION_REGISTERS);
    else
        EMIT(g, NULL, TICK, (eus_value)region);
}

void eus_begin_turn(generator *g, eus_label *after)
{
    if (g->region)
        EMIT(g, NULL, LOOP, (eus_value)g->region, g->region->registers, after);
}

void eus_note_way_out(generator *g, eus_target *target)
{
    const landing *end = target->label;
    for (eus_region *region = g->region; region != end->region; region = region->outer) {
        eus_way_out *way = region->ways_out;
        while (way && way->target != target)
            way = way->next;
        if (way)
            return;
        way = eus_unit_allocate(g->out.unit, sizeof *way);
        *way = (eus_way_out){target, region->ways_out ? region->ways_out->number + 1 : 1,
                             region->ways_out};
        region->ways_out = way;
    }
}

void eus_end_region(generator *g, eus_label *after)
{
    const eus_region *region = g->region;
    if (!region)
        return;
    g->region = region->outer;
    eus_label end = {0};
    if (region->ways_out)
        EMIT(g, NULL, SKIP, &end);
    eus_place_label(&g->out, after);
    for (const eus_way_out *way = region->ways_out; way; way = way->next) {
        eus_label other = {0};
        EMIT(g, NULL, UNLESS_EQ_K, region->registers + EUS_REGION_WAY, eus_fixnum(way->number),
             &other);
        eus_leave_for(g, way->target, region->registers + EUS_REGION_VALUE);
        eus_place_label(&g->out, &other);
    }
    eus_place_label(&g->out, &end);
}

static void generate_while(generator *g, const eus_node *node, eus_label *after)
{
    eus_label body = {0}, test = {0};
    EMIT(g, NULL, SKIP, &test);
    eus_place_label(&g->out, &body);
    eus_begin_turn(g, after);
    eus_generate(g, node->operands[1], DISCARD);
    eus_place_label(&g->out, &test);
    eus_branch(g, node->operands[0], true, &body);
}

/* The item's register is the first of an eus_walk. */
static void generate_for_each(generator *g, const eus_node *node, eus_label *after)
{
    eus_label body = {0}, end = {0};
    int walk = node->local->home = eus_take_registers(g, sizeof(eus_walk) / sizeof(eus_value));
    eus_generate(g, node->operands[0], walk + (int)(offsetof(eus_walk, rest) / sizeof(eus_value)));
    EMIT(g, node, FIRST_ITEM, walk, node->number, node->value, &end);
    eus_place_label(&g->out, &body);
    eus_begin_turn(g, after);
    eus_generate(g, node->operands[1], DISCARD);
    EMIT(g, node, NEXT_ITEM, walk, node->number, node->value, &body);
    eus_place_label(&g->out, &end);
}

void eus_generate_loop(generator *g, const eus_node *node, int destination)
{
    eus_label after = {0};
    eus_begin_region(g, node);
    if (node->kind == EUS_NODE_WHILE)
        generate_while(g, node, &after);
    else
        generate_for_each(g, node, &after);
    eus_end_region(g, &after);
    eus_deliver_constant(g, EUS_NIL, destination);
}
