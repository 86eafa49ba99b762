/* The weighted-export-count protocol, with no Lisp. */
#include "test/unit/suite.h"
#include "test/unit/targets/multipsi_model.h"

enum { SCHEDULES = 1200, STEPS = 400 };

static psi_node *node_at(model *world, unsigned pe)
{
    return &world->pes[pe].node;
}

static int choose(model *world, unsigned limit)
{
    return random_below(&world->random, (int)limit);
}

/* Sends a term, and gives it as it arrives. */
static psi_term hand_over(model *world, unsigned from, unsigned to, psi_term term)
{
    psi_throw_goal(node_at(world, from), to, term, NULL, false);
    deliver_all(world);
    psi_goal *goal = psi_take_goal(node_at(world, to));
    term = goal->term;
    psi_finish_goal(node_at(world, to), goal, NOTHING);
    return term;
}

static psi_cell *cell_at(psi_term term)
{
    return toy_of(term)->cell;
}

static void collect_all_locally(model *world)
{
    for (uint64_t before = UINT64_MAX, now;
         (now = TOTAL(world, exports) + TOTAL(world, imports)) < before; before = now) {
        for (unsigned pe = 0; pe < world->pe_count; pe++) {
            collect_locally(&world->pes[pe]);
            psi_forget_dead(node_at(world, pe));
        }
        deliver_all(world);
    }
}

static void collect_globally(model *world)
{
    deliver_all(world);
    psi_begin_marking(node_at(world, 0));
    deliver_all(world);
    psi_sweep(node_at(world, 0));
    deliver_all(world);
}

/* Random programs */

static psi_term *any_root(toy_pe *pe)
{
    return &pe->roots[choose(pe->world, ROOTS)];
}

static psi_term any_part(toy_pe *pe)
{
    psi_term term = *any_root(pe);
    return toy_of(term) && !toy_of(term)->cell ? toy_of(term)->parts[choose(pe->world, 2)] : term;
}

static void look_inside(toy_pe *pe)
{
    psi_term term = psi_resolve(&pe->node, any_part(pe));
    psi_cell *cell = toy_cell_of(&pe->node, term);
    if (cell && psi_is_import(cell))
        term = psi_read(&pe->node, cell)->object;
    else if (cell && !cell->variable)
        term = toy_of(term)->parts[0];
    *any_root(pe) = term;
}

static void take_step(toy_pe *pe)
{
    model *world = pe->world;
    psi_node *node = &pe->node;
    psi_term first = any_part(pe), second = any_part(pe), whole = *any_root(pe);
    bool is_pair = toy_of(whole) && !toy_of(whole)->cell;
    int action = choose(world, 24);
    if (action < 2) {
        *any_root(pe) = psi_make_variable(node)->object;
    } else if (action < 4) {
        *any_root(pe) =
            psi_export(node, is_pair ? whole : (psi_term)make_toy(node, first, second))->object;
    } else if (action < 5) {
        *any_root(pe) = (psi_term)make_toy(node, first, second);
    } else if (action < 6 && is_pair) {
        toy_of(whole)->parts[choose(world, 2)] = first;
    } else if (action < 11) {
        psi_cell *result = action == 10 ? psi_make_variable(node) : NULL;
        node->depth = action % 3;
        psi_throw_goal(node, choose(world, world->pe_count), whole, result, false);
        if (result)
            *any_root(pe) = result->object;
    } else if (action < 13) {
        psi_unify(node, first, whole);
    } else if (action < 16) {
        look_inside(pe);
    } else if (action < 17) {
        collect_locally(pe);
    } else if (action < 18) {
        psi_forget_dead(node);
    } else if (action < 20 && node->running) {
        psi_finish_goal(node, node->running, whole);
    } else if (node->queued) {
        if (action == 23)
            psi_promote_deepest_goal(node);
        *any_root(pe) = psi_take_goal(node)->term;
    }
}

static void finish_goals(model *world)
{
    for (bool busy = true; busy && !world->fault;) {
        deliver_all(world);
        busy = false;
        for (unsigned pe = 0; pe < world->pe_count; pe++) {
            psi_node *node = node_at(world, pe);
            for (; psi_take_goal(node) || node->running; busy = true)
                psi_finish_goal(node, node->running, NOTHING);
        }
    }
}

/* A PE that reads an unbound variable waits for it, which keeps it alive. */
static void bind_what_is_awaited(model *world)
{
    for (unsigned pe = 0; pe < world->pe_count; pe++) {
        psi_node *node = node_at(world, pe);
        for (uint32_t i = 0; i < node->number_limit; i++)
            if (node->cells[i] && node->cells[i]->awaited)
                psi_unify(node, node->cells[i]->object, NOTHING);
    }
}

static void run_schedule(model *world)
{
    for (int step = 0; step < STEPS && !world->fault; step++) {
        take_step(&world->pes[choose(world, world->pe_count)]);
        check_weights(world);
        if (world->network.count && choose(world, 5) < 2) {
            deliver_one(world);
            check_weights(world);
        }
        if (!choose(world, STEPS / 2)) {
            deliver_all(world);
            for (unsigned pe = 0; pe < world->pe_count; pe++)
                while (psi_take_goal(node_at(world, pe)))
                    continue;
            collect_globally(world);
        }
        check_liveness(world);
    }
    finish_goals(world);
    for (unsigned pe = 0; pe < world->pe_count; pe++)
        for (int root = 0; root < ROOTS; root++) {
            resolve_everywhere(world, world->pes[pe].roots[root]);
            world->pes[pe].roots[root] = NOTHING;
        }
    bind_what_is_awaited(world);
    finish_goals(world);
}

static void weights_add_up_and_tables_empty_under_every_schedule(void)
{
    static const uint32_t weights[] = {1, 2, 3, 8, PSI_FIRST_WEIGHT, UINT32_MAX};
    uint64_t indirect = 0, supplies = 0, overflows = 0, with_cycles = 0, failures = 0;
    for (unsigned seed = 0; seed < SCHEDULES; seed++) {
        model *world = open_model(seed, 2 + seed / 7 % (MOST_PES - 1), weights[seed % 7 % 6]);
        for (unsigned pe = 0; pe < world->pe_count && seed % 7 == 6; pe++)
            node_at(world, pe)->counting = PSI_ACKNOWLEDGED;
        run_schedule(world);
        collect_all_locally(world);
        with_cycles += TOTAL(world, exports) != 0;
        collect_globally(world);
        expect(world, !TOTAL(world, exports) && !TOTAL(world, imports), "a table is not empty");
        collect_all_locally(world);
        for (unsigned pe = 0; pe < world->pe_count; pe++)
            expect(world, !node_at(world, pe)->cell_count, "a cell is left");
        if (seed % 7 != 6) {
            indirect += TOTAL(world, indirect_exports);
            supplies += TOTAL(world, sent[PSI_SUPPLY_WEC]);
            overflows += TOTAL(world, overflows);
        }
        failures += !close_model(world);
    }
    printf("%lu indirect exports, %lu supplies, %lu overflows, %lu schedules left cycles ... ",
           indirect, supplies, overflows, with_cycles);
    CU_ASSERT_EQUAL(failures, 0);
    CU_ASSERT(indirect > 100 && supplies > 100 && overflows > 100 && with_cycles > 20);
}

static void variables_unified_from_all_sides_share_one_value(void)
{
    for (unsigned seed = 0; seed < 200; seed++) {
        model *world = open_model(seed, ROOTS, seed % 2 ? 1 : PSI_FIRST_WEIGHT);
        for (unsigned owner = 0; owner < ROOTS; owner++) {
            psi_term variable = psi_make_variable(node_at(world, owner))->object;
            for (unsigned pe = 0; pe < ROOTS; pe++)
                world->pes[pe].roots[owner] = hand_over(world, owner, pe, variable);
        }
        /* A ring, in both directions at once, with readers waiting meanwhile. */
        for (unsigned i = 0; i < 2 * ROOTS; i++) {
            toy_pe *pe = &world->pes[choose(world, ROOTS)];
            psi_term *roots = pe->roots;
            psi_unify(&pe->node, roots[(i + i / ROOTS) % ROOTS],
                      roots[(i + 1 - i / ROOTS) % ROOTS]);
            if (psi_is_import(cell_at(roots[i % ROOTS])))
                psi_read(&pe->node, cell_at(roots[i % ROOTS]));
        }
        deliver_all(world);
        for (unsigned i = 0; i < ROOTS; i++)
            CU_ASSERT_EQUAL(resolve_everywhere(world, world->pes[i].roots[i]),
                            world->pes[0].roots[0]);
        toy_pe *binder = &world->pes[choose(world, ROOTS)];
        psi_unify(&binder->node, *any_root(binder), 43);
        for (unsigned i = 0; i < ROOTS * ROOTS; i++) {
            psi_node *node = node_at(world, i / ROOTS);
            psi_term term = world->pes[i / ROOTS].roots[i % ROOTS];
            for (int hops = 0; hops <= ROOTS && toy_of(term = psi_resolve(node, term)); hops++) {
                if (psi_is_import(cell_at(term)))
                    psi_read(node, cell_at(term));
                deliver_all(world);
            }
            CU_ASSERT_EQUAL(term, 43);
        }
        CU_ASSERT_EQUAL(world->clashes + TOTAL(world, indirect_exports), 0);
        CU_ASSERT(close_model(world));
    }
}

/* The paper's figures */

static void a_reference_splits_24_times_before_it_needs_a_cure(void)
{
    for (int variable = 0; variable < 2; variable++) {
        model *world = open_model(1, 3, PSI_FIRST_WEIGHT);
        psi_node *owner = node_at(world, 0);
        psi_cell *entry = variable ? psi_make_variable(owner) : psi_export(owner, 7);
        psi_term import = hand_over(world, 0, 1, entry->object);
        for (int split = 1; split <= 24; split++) {
            hand_over(world, 1, 2, import);
            CU_ASSERT_EQUAL(cell_at(import)->weight, 1U << (24 - split));
        }
        CU_ASSERT_EQUAL(entry->entry_weight, 1 << 24);
        CU_ASSERT_EQUAL(TOTAL(world, sent[PSI_REQUEST_WEC]) + TOTAL(world, indirect_exports), 0);
        CU_ASSERT_EQUAL(node_at(world, 2)->counts.imports, 1);
        CU_ASSERT_EQUAL(cell_at(hand_over(world, 1, 2, import))->owner, !variable);
        CU_ASSERT_EQUAL(TOTAL(world, sent[PSI_SUPPLY_WEC]), (uint64_t)variable);
        CU_ASSERT_EQUAL(TOTAL(world, indirect_exports), !variable);
        CU_ASSERT(close_model(world));
    }
}

static void a_read_carries_a_weight_of_one(void)
{
    model *world = open_model(1, 2, PSI_FIRST_WEIGHT);
    psi_cell *entry = psi_export(node_at(world, 0), 7);
    psi_cell *import = cell_at(hand_over(world, 0, 1, entry->object));
    psi_term reply = psi_read(node_at(world, 1), import)->object;
    deliver_all(world);
    CU_ASSERT_EQUAL(psi_resolve(node_at(world, 1), reply), 7);
    CU_ASSERT_EQUAL(import->weight, (1 << 24) - 1);
    CU_ASSERT_EQUAL(entry->entry_weight, (1 << 24) - 1);
    CU_ASSERT(close_model(world));
}

static void the_256th_import_overflows_and_keeps_a_first_weight(void)
{
    model *world = open_model(1, 2, PSI_FIRST_WEIGHT);
    psi_cell *entry = psi_export(node_at(world, 0), 7);
    for (uint32_t count = 1; count < 256; count++)
        CU_ASSERT_EQUAL(cell_at(hand_over(world, 0, 1, entry->object))->weight, count << 24);
    CU_ASSERT_EQUAL(cell_at(hand_over(world, 0, 1, entry->object))->weight, 1 << 24);
    CU_ASSERT_EQUAL(entry->entry_weight, 1 << 24);
    CU_ASSERT_EQUAL(TOTAL(world, sent[PSI_RETURN_WEC]), 1);
    CU_ASSERT(close_model(world));
}

static void a_cycle_needs_the_global_collection_and_a_root_saves_it(void)
{
    model *world = open_model(1, 2, PSI_FIRST_WEIGHT);
    toy *here = make_toy(node_at(world, 0), NOTHING, NOTHING);
    psi_term import = hand_over(world, 0, 1, psi_export(node_at(world, 0), (psi_term)here)->object);
    toy *there = make_toy(node_at(world, 1), import, NOTHING);
    here->parts[0] = hand_over(world, 1, 0, psi_export(node_at(world, 1), (psi_term)there)->object);
    world->pes[1].roots[0] = import;
    collect_globally(world);
    CU_ASSERT_EQUAL(TOTAL(world, exports), 2);
    world->pes[1].roots[0] = NOTHING;
    collect_all_locally(world);
    CU_ASSERT_EQUAL(TOTAL(world, exports), 2);
    collect_globally(world);
    CU_ASSERT_EQUAL(TOTAL(world, exports) + TOTAL(world, imports), 0);
    CU_ASSERT(close_model(world));
}

/* The network, and bad messages */

static uint64_t order_of_arrival(uint64_t seed)
{
    psi_network network = {.seed = seed};
    for (unsigned to = 0; to < 16; to++)
        psi_launch(&network, psi_make_packet(0, to, 0));
    uint64_t order = 0;
    while (network.count) {
        psi_packet *packet = psi_land(&network);
        order = order << 4 | packet->to;
        free(packet);
    }
    psi_close_network(&network);
    return order;
}

static void the_seed_decides_how_packets_overtake(void)
{
    CU_ASSERT_EQUAL(order_of_arrival(5), order_of_arrival(5));
    CU_ASSERT_NOT_EQUAL(order_of_arrival(5), order_of_arrival(6));
    CU_ASSERT_NOT_EQUAL(order_of_arrival(5), 0x0123456789abcdef);
}

static void expect_refusal(model *world, const psi_message *head, psi_reference subject,
                           psi_reference second, const char *words)
{
    psi_packet *packet = psi_make_packet(1, 0, psi_message_length(1 + !!second.weight, 0));
    psi_message *message = psi_message_of(packet);
    *message = *head;
    message->version += PSI_VERSION;
    message->count += 1 + !!second.weight;
    memcpy(message->references, (psi_reference[]){subject, second}, packet->length - sizeof *head);
    const char *refusal = psi_receive(node_at(world, 0), packet);
    CU_ASSERT(refusal && strstr(refusal, words));
    check_weights(world);
    free(packet);
}

static void a_malformed_message_is_refused_and_changes_nothing(void)
{
    model *world = open_model(1, 2, 8);
    hand_over(world, 0, 1, psi_make_variable(node_at(world, 0))->object);
    const psi_reference none = {0}, name = {0, 1, 0, 0}, five = {0, 1, 0, 5};
    const psi_message read = {.kind = PSI_READ}, unify = {.kind = PSI_UNIFY};
    expect_refusal(world, &(psi_message){.version = 1}, none, none, "version");
    expect_refusal(world, &(psi_message){.kind = PSI_KINDS}, none, none, "unknown kind");
    expect_refusal(world, &(psi_message){.count = UINT32_MAX - 1}, none, none, "length");
    expect_refusal(world, &(psi_message){.payload_length = 1}, none, none, "length");
    expect_refusal(world, &read, five, five, "payload");
    expect_refusal(world, &read, (psi_reference){2, 1, 0, 1}, none, "out of range");
    expect_refusal(world, &read, (psi_reference){1, 1, 0, 1}, none, "another PE");
    expect_refusal(world, &read, (psi_reference){0, 1, 99, 1}, none, "export table");
    expect_refusal(world, &read, (psi_reference){0, 0, 0, 1}, none, "export table");
    expect_refusal(world, &read, (psi_reference){0, 1, 0, 9}, none, "covers");
    expect_refusal(world, &unify, five, five, "covers");
    expect_refusal(world, &unify, name, none, "wrong weight");
    expect_refusal(world, &(psi_message){.kind = PSI_RETURN_WEC, .amount = 9}, name, none, "more");
    expect_refusal(world, &(psi_message){.kind = PSI_ANSWER}, none, none, "no read");
    expect_refusal(world, &(psi_message){.kind = PSI_SUPPLY_WEC}, (psi_reference){1, 1, 0, 1}, none,
                   "not requested");
    expect_refusal(world, &(psi_message){.kind = PSI_SWEEP}, none, none, "not begun");
    CU_ASSERT(close_model(world));
}

static void every_truncated_message_is_refused(void)
{
    model *world = open_model(1, 2, 8);
    psi_cell *variable = psi_make_variable(node_at(world, 0));
    psi_throw_goal(node_at(world, 0), 1, variable->object, variable, false);
    const psi_packet *whole = psi_next_arrival(&world->network);
    for (size_t length = 0; length < whole->length; length++) {
        psi_packet *packet = psi_make_packet(0, 1, length);
        memcpy(packet->bytes, whole->bytes, length);
        CU_ASSERT_PTR_NOT_NULL(psi_receive(node_at(world, 1), packet));
        free(packet);
    }
    deliver_all(world);
    CU_ASSERT(close_model(world));
}

static void an_owner_gets_its_weight_back_by_asking(void)
{
    model *world = open_model(1, 3, PSI_FIRST_WEIGHT);
    psi_node *owner = node_at(world, 0), *importer = node_at(world, 1);
    psi_term reference = psi_export(owner, (psi_term)make_toy(owner, NOTHING, NOTHING))->object;
    psi_throw_goal(owner, 1, reference, NULL, false);
    finish_goals(world);
    CU_ASSERT_EQUAL(importer->counts.imports, 1);
    psi_request_collections(owner, false);
    CU_ASSERT_EQUAL(owner->collections_due, 2);
    deliver_all(world);
    CU_ASSERT_EQUAL(owner->collections_due, 0);
    CU_ASSERT_EQUAL(owner->counts.exports, 0);
    CU_ASSERT(close_model(world));
}

int main(void)
{
    return RUN_SUITE(
        "multipsi", NULL, NULL, TEST(weights_add_up_and_tables_empty_under_every_schedule),
        TEST(variables_unified_from_all_sides_share_one_value),
        TEST(a_reference_splits_24_times_before_it_needs_a_cure),
        TEST(a_read_carries_a_weight_of_one),
        TEST(the_256th_import_overflows_and_keeps_a_first_weight),
        TEST(a_cycle_needs_the_global_collection_and_a_root_saves_it),
        TEST(an_owner_gets_its_weight_back_by_asking), TEST(the_seed_decides_how_packets_overtake),
        TEST(a_malformed_message_is_refused_and_changes_nothing),
        TEST(every_truncated_message_is_refused));
}
