/* The concurrent collector's handshakes, in the orders that could lose a cell.
 *
 * One thread plays several mutators. Each stays inside the heap and answers only when a test says
 * so, which holds the manager at that step. The verifier overwrites whatever is collected. */
#include "mem/state.h"
#include "test/unit/mem/heap_fixture.h"

#include <semaphore.h>
#include <unistd.h>

enum { ARMING_REQUESTS = 2, NAP_MICROSECONDS = 100 };

typedef struct actor {
    mem_mutator mutator;
    mem_entry entry;
    mem_word hand, other_hand;
    bool present;
} actor;

static mem_heap *heap;
static actor actors[3];
static actor *const early = &actors[0], *const late = &actors[1], *const third = &actors[2];
static mem_word shared_root;
static pthread_t test_thread;
static sem_t visit_begun, visit_may_end;
static bool visit_lingers;

static void trace_shared(void *client, mem_tracer *tracer)
{
    (void)client;
    mem_trace_word(tracer, shared_root);
}

static void trace_actor(mem_mutator *mutator, mem_tracer *tracer)
{
    const actor *self = (actor *)mutator;
    mem_trace_word(tracer, self->hand);
    if (!pthread_equal(pthread_self(), test_thread) && self == late && visit_lingers) {
        sem_post(&visit_begun);
        sem_wait(&visit_may_end);
    }
    mem_trace_word(tracer, self->other_hand);
}

static void come_in(actor *self)
{
    /* A stack that ends at the lowest address is empty. */
    mem_enter_frame(&self->mutator, &self->entry, (void *)sizeof(mem_word));
}

static void go_out(actor *self)
{
    mem_exit(&self->mutator, &self->entry);
}

static void arrive(actor *self)
{
    *self = (actor){.present = true};
    mem_attach(heap, &self->mutator);
    come_in(self);
}

static void depart(actor *self)
{
    if (thread_is_inside(&self->mutator.reader))
        go_out(self);
    mem_detach(&self->mutator);
    self->present = false;
}

static void open_stage(void)
{
    test_thread = pthread_self();
    shared_root = 0;
    visit_lingers = false;
    heap = mem_open(&(mem_options){.collector = MEM_GC_CONCURRENT,
                                   .limit = (size_t)256 * MB,
                                   .verify = true,
                                   .trace_roots = trace_shared,
                                   .trace_mutator = trace_actor});
    arrive(early);
    arrive(late);
}

static void close_stage(void)
{
    for (actor *each = actors; each < actors + 3; each++)
        if (each->present)
            depart(each);
    mem_close(heap);
}

static void await_request(const actor *self)
{
    while (!(mem_attention(&self->mutator) & MEM_ATTENTION_HANDSHAKE))
        usleep(NAP_MICROSECONDS);
}

static void answer(actor *self)
{
    await_request(self);
    mem_safepoint(&self->mutator);
}

static void begin_and_arm(void)
{
    CU_ASSERT(mem_call_manager(&early->mutator));
    for (int i = 0; i < ARMING_REQUESTS; i++) {
        answer(early);
        answer(late);
    }
}

static bool has_ended(void)
{
    return __atomic_load_n(&heap->cycles_ended, __ATOMIC_SEQ_CST) > 0;
}

/* Those that are outside stay so. */
static void finish_cycle(void)
{
    bool was_inside[3];
    for (int i = 0; i < 3; i++)
        if ((was_inside[i] = actors[i].present && thread_is_inside(&actors[i].mutator.reader)))
            go_out(&actors[i]);
    while (!has_ended())
        usleep(NAP_MICROSECONDS);
    for (int i = 0; i < 3; i++)
        if (was_inside[i])
            come_in(&actors[i]);
}

/* Two cells, so that it has to be scanned and not only painted. */
static mem_word make_treasure(actor *self)
{
    mem_word inner = self->other_hand = make_cell(&self->mutator, 2, 0);
    slots_of(inner)[0] = number(0);
    mem_word outer = make_cell(&self->mutator, 2, 0);
    slots_of(outer)[0] = number(1);
    slots_of(outer)[1] = inner;
    self->other_hand = 0;
    return outer;
}

static bool is_treasure(mem_word word)
{
    return word && counts_down(word, 2);
}

static mem_word make_box(actor *self)
{
    return make_cell(&self->mutator, 2, 0);
}

static void an_unscanned_thread_may_hide_a_cell_in_a_black_one(void)
{
    make_box(early); /* for a stock, so that allocating is no safepoint */
    late->hand = make_treasure(late);
    begin_and_arm();
    answer(early);
    mem_word box = early->hand = make_box(early);
    set_slot(&late->mutator, box, 0, late->hand);
    late->hand = 0;
    finish_cycle();
    CU_ASSERT(is_treasure(slots_of(box)[0]));
}

static void a_scanned_thread_may_take_a_cell_out_of_a_white_one(void)
{
    mem_word box = early->hand = make_box(early);
    set_slot(&early->mutator, box, 0, make_treasure(early));
    begin_and_arm();
    answer(early);
    early->other_hand = slots_of(box)[0];
    set_slot(&early->mutator, box, 0, 0);
    finish_cycle();
    CU_ASSERT(is_treasure(early->other_hand));
}

static void a_cell_may_pass_through_a_shared_root(void)
{
    late->hand = make_treasure(late);
    begin_and_arm();
    answer(early);
    mem_store_root(&late->mutator, &shared_root, late->hand);
    late->hand = 0;
    early->hand = shared_root;
    mem_store_root(&early->mutator, &shared_root, 0);
    finish_cycle();
    CU_ASSERT(is_treasure(early->hand));
}

static void a_store_may_be_torn_by_the_arming(void)
{
    mem_word box = early->hand = make_box(early);
    late->hand = make_treasure(late);
    CU_ASSERT(mem_call_manager(&early->mutator));
    answer(early);
    mem_before_store(&early->mutator, mem_referent(box), slots_of(box), 0);

    set_slot(&late->mutator, box, 0, late->hand);
    late->hand = 0;
    answer(late);
    answer(late);
    late->hand = slots_of(box)[0];

    slots_of(box)[0] = 0;
    finish_cycle();
    CU_ASSERT(is_treasure(late->hand));
}

static void a_thread_may_leave_before_it_is_scanned(void)
{
    mem_word box = late->hand = make_box(late);
    set_slot(&late->mutator, box, 0, make_treasure(late));
    begin_and_arm();
    answer(early);
    early->hand = slots_of(mem_load(&late->hand))[0]; /* its hand serves as a shared root */
    depart(late);
    finish_cycle();
    CU_ASSERT(is_treasure(early->hand));
}

static void a_thread_may_join_after_the_snapshot_has_begun(void)
{
    late->hand = make_treasure(late);
    begin_and_arm();
    answer(early);
    arrive(third);
    third->hand = make_treasure(third);
    finish_cycle();
    CU_ASSERT(is_treasure(third->hand) && is_treasure(late->hand));
}

/* The manager has read one hand and not the other when the cell moves between them. */
static void a_thread_does_not_wait_for_the_manager_to_read_its_roots(void)
{
    sem_init(&visit_begun, 0, 0);
    sem_init(&visit_may_end, 0, 0);
    mem_word treasure = make_treasure(late);
    late->other_hand = treasure;
    visit_lingers = true;
    begin_and_arm();
    await_request(late);
    go_out(late);
    sem_wait(&visit_begun);
    come_in(late);
    late->hand = treasure;
    late->other_hand = 0;
    visit_lingers = false;
    sem_post(&visit_may_end);
    finish_cycle();
    CU_ASSERT(is_treasure(late->hand));
}

static void a_sleeper_finds_its_stock_and_its_cells_after_many_cycles(void)
{
    late->hand = make_treasure(late);
    mem_word garbage = make_box(late), unused = (mem_word)late->mutator.runs[0].next;
    mem_referent(unused)->header = mem_header(UINT32_MAX, 0); /* no marker may believe this */
    late->other_hand = unused | 1;
    go_out(late);
    for (int i = 0; i < 3; i++)
        mem_collect(&early->mutator);
    come_in(late);
    CU_ASSERT(is_treasure(late->hand));
    CU_ASSERT_FALSE(mem_has_colour(&heap->buddy.space, mem_referent(garbage), MEM_COLOURS));
    CU_ASSERT_EQUAL(make_box(late), unused | 1);
}

static void a_weak_reference_that_is_read_as_marking_ends_keeps_its_target(void)
{
    early->other_hand = make_treasure(early);
    mem_word weak = make_cell(&early->mutator, 0, 2);
    CU_ASSERT(mem_make_weak(&early->mutator, mem_referent(weak), early->other_hand));
    early->hand = weak;
    early->other_hand = 0;
    begin_and_arm();
    answer(early);
    answer(late);
    answer(early); /* the manager has run out of work, and this thread has agreed to the end */
    CU_ASSERT(mem_read_weak(&early->mutator, mem_referent(weak), &early->other_hand));
    finish_cycle();
    CU_ASSERT(is_treasure(early->other_hand));
    CU_ASSERT(mem_read_weak(&early->mutator, mem_referent(weak), &late->hand));
}

static void roots_that_found_no_memory_are_made_up_for(void)
{
    early->hand = make_treasure(early);
    begin_and_arm();
    mem_word treasure = early->hand;
    early->hand = 0;
    answer(early);
    early->hand = treasure;
    MEM_POST(heap->work_dropped, true);
    finish_cycle();
    CU_ASSERT(is_treasure(early->hand));
}

static void a_control_thread_goes_on_beside_one_that_never_answers(void)
{
    mem_set_control(&early->mutator, true);
    early->hand = make_treasure(early);
    make_garbage(&early->mutator, (size_t)40 * MB);
    CU_ASSERT(!has_ended() && MEM_PEEK(heap->waits) == 0 && MEM_PEEK(heap->assists) == 0);
    finish_cycle();
    CU_ASSERT(is_treasure(early->hand));
}

static void *allocate_until_the_end(void *unused)
{
    arrive(third);
    while (!has_ended())
        make_garbage(&third->mutator, MB);
    depart(third);
    return unused;
}

static void the_thread_that_allocates_most_waits_and_a_modest_one_does_not(void)
{
    pthread_t greedy;
    pthread_create(&greedy, NULL, allocate_until_the_end, NULL);
    while (MEM_PEEK(heap->waits) == 0)
        usleep(NAP_MICROSECONDS);
    make_garbage(&early->mutator, MB / 2);
    CU_ASSERT(!has_ended() && MEM_PEEK(heap->waits) == 1);
    go_out(early);
    go_out(late);
    pthread_join(greedy, NULL);
}

static void *hold_the_lock(void *unused)
{
    mem_lock(heap);
    sem_post(&visit_begun);
    sem_wait(&visit_may_end);
    mem_unlock(heap);
    return unused;
}

static void allocation_goes_on_while_another_thread_has_the_lock(void)
{
    enum { PAIRS = 80000 };
    sem_init(&visit_begun, 0, 0);
    sem_init(&visit_may_end, 0, 0);
    mem_set_control(&early->mutator, true);
    pthread_t holder;
    pthread_create(&holder, NULL, hold_the_lock, NULL);
    sem_wait(&visit_begun);
    early->other_hand = make_cell(&early->mutator, 3000, 0);
    for (int i = 0; i < PAIRS; i++) {
        mem_word pair = make_box(early);
        slots_of(pair)[0] = number(i);
        slots_of(pair)[1] = early->hand;
        early->hand = pair;
    }
    sem_post(&visit_may_end);
    pthread_join(holder, NULL);
    go_out(late);
    mem_collect(&early->mutator);
    CU_ASSERT(counts_down(early->hand, PAIRS));
    CU_ASSERT_PTR_NULL(mem_verify(&early->mutator));
    CU_ASSERT_EQUAL(mem_read_usage(&early->mutator).live_bytes, PAIRS * 24 + 3001 * 8);
}

static void do_nothing(void *unused)
{
    (void)unused;
}

static void *stop_all_threads(void *unused)
{
    arrive(third);
    mem_exclusive(&third->mutator, do_nothing, NULL);
    depart(third);
    return unused;
}

static void await_writer(const actor *self)
{
    while (!(mem_attention(&self->mutator) & MEM_ATTENTION_FENCE))
        usleep(NAP_MICROSECONDS);
}

static void a_control_thread_is_the_last_to_be_stopped(void)
{
    mem_set_control(&early->mutator, true);
    pthread_t writer;
    pthread_create(&writer, NULL, stop_all_threads, NULL);
    await_writer(late);
    CU_ASSERT(thread_fence_count_inside(&heap->fence) == 2);
    CU_ASSERT_FALSE(mem_attention(&early->mutator) & MEM_ATTENTION_FENCE);
    go_out(late);
    await_writer(early);
    go_out(early);
    pthread_join(writer, NULL);
}

int main(void)
{
    return RUN_SUITE("handshakes", open_stage, close_stage,
                     TEST(an_unscanned_thread_may_hide_a_cell_in_a_black_one),
                     TEST(a_scanned_thread_may_take_a_cell_out_of_a_white_one),
                     TEST(a_cell_may_pass_through_a_shared_root),
                     TEST(a_store_may_be_torn_by_the_arming),
                     TEST(a_thread_may_leave_before_it_is_scanned),
                     TEST(a_thread_may_join_after_the_snapshot_has_begun),
                     TEST(a_thread_does_not_wait_for_the_manager_to_read_its_roots),
                     TEST(a_sleeper_finds_its_stock_and_its_cells_after_many_cycles),
                     TEST(a_weak_reference_that_is_read_as_marking_ends_keeps_its_target),
                     TEST(roots_that_found_no_memory_are_made_up_for),
                     TEST(a_control_thread_goes_on_beside_one_that_never_answers),
                     TEST(the_thread_that_allocates_most_waits_and_a_modest_one_does_not),
                     TEST(allocation_goes_on_while_another_thread_has_the_lock),
                     TEST(a_control_thread_is_the_last_to_be_stopped));
}
