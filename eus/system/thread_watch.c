/* Looking at other threads: what they wait for, their backtraces, and deadlocks among them. */
#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/system/locks.h"
#include "eus/system/pool.h"

#include <stdio.h>

#define BACKTRACE_PATIENCE_SECONDS 2.0

/* What users call a thread: the pool's have their ids, and the main thread is 0. */
static int64_t shown_number(const eus_runtime *runtime, int64_t number)
{
    const eus_context *first = eus_main_context(runtime);
    return first && eus_activity_of(first)->number == number ? 0 : number;
}

typedef struct sighting {
    eus_occupation occupation;
    eus_value thread, awaited;
    int64_t blocker; /* the thread that must act before this one can go on, or 0 */
} sighting;

/* The two words are written apart, so what the second holds is checked. */
static sighting observe(const eus_context *other)
{
    eus_activity *activity = eus_activity_of(other);
    sighting seen = {activity->occupation, mem_load(&activity->thread),
                     mem_load(&activity->awaited), 0};
    bool locking =
        seen.occupation == EUS_AWAITING_MUTEX || seen.occupation == EUS_AWAITING_MUTEX_BRIEFLY;
    if (locking && eus_has_kind(seen.awaited, EUS_KIND_INTEGER_VECTOR))
        seen.blocker = eus_mutex_owner(seen.awaited);
    if (seen.occupation == EUS_AWAITING_THREAD && eus_has_kind(seen.awaited, EUS_KIND_INSTANCE))
        seen.blocker = eus_pool_thread_number(seen.awaited);
    return seen;
}

/* Deadlocks */

typedef struct cycle_search {
    eus_context *ctx;
    eus_value mutex;
    bool found;
    char text[1024];
    size_t length;
} cycle_search;

static void describe_step(cycle_search *search, const char *words, int64_t number)
{
    size_t room = sizeof search->text - search->length;
    size_t wanted = (size_t)snprintf(search->text + search->length, room, "%sthread %ld", words,
                                     (long)shown_number(search->ctx->runtime, number));
    search->length += wanted < room ? wanted : room - 1;
}

static bool is_stuck(sighting seen)
{
    if (!seen.blocker || seen.occupation == EUS_AWAITING_MUTEX_BRIEFLY)
        return false;
    return seen.occupation == EUS_AWAITING_THREAD || !eus_mutex_is_handed_over(seen.awaited);
}

static void find_cycle(void *data)
{
    cycle_search *search = data;
    eus_runtime *runtime = search->ctx->runtime;
    int64_t self = eus_thread_number(search->ctx);
    sighting seen = {EUS_AWAITING_MUTEX, EUS_NIL, search->mutex, eus_mutex_owner(search->mutex)};
    search->found = false;
    search->length = 0;

    pthread_mutex_lock(&runtime->contexts_lock);
    describe_step(search, "", self);
    const char *link = " waits for ";
    /* A chain that is longer than the list of contexts has run into a cycle of other threads. */
    for (const eus_context *step = runtime->contexts; step && is_stuck(seen); step = step->next) {
        char words[64];
        snprintf(words, sizeof words, "%s%s", link,
                 seen.occupation == EUS_AWAITING_MUTEX ? "a mutex held by " : "the end of ");
        describe_step(search, words, seen.blocker);
        link = ", which waits for ";
        search->found = seen.blocker == self;
        const eus_context *next = eus_numbered_context(runtime, seen.blocker);
        if (search->found || !next)
            break;
        seen = observe(next);
    }
    pthread_mutex_unlock(&runtime->contexts_lock);
}

/* The caller does not count as waiting meanwhile, so only one thread of a cycle finds it. */
void eus_check_deadlock(eus_context *ctx, eus_value mutex)
{
    cycle_search search = {.ctx = ctx, .mutex = mutex};
    find_cycle(&search);
    if (search.found) /* what was seen of moving threads is only a hint */
        mem_exclusive(&ctx->mutator, find_cycle, &search);
    if (search.found)
        eus_error(ctx, EUS_ERROR_USER, "deadlock: %s", search.text);
}

/* Listing */

static eus_value occupation_name(eus_context *ctx, eus_occupation occupation)
{
    static const char *const names[] = {[EUS_DOING_LISP] = ":running",
                                        [EUS_DOING_NOTHING] = ":idle",
                                        [EUS_AWAITING_MUTEX] = ":mutex",
                                        [EUS_AWAITING_MUTEX_BRIEFLY] = ":mutex",
                                        [EUS_AWAITING_CONDITION] = ":condition",
                                        [EUS_AWAITING_SEMAPHORE] = ":semaphore",
                                        [EUS_AWAITING_THREAD] = ":thread",
                                        [EUS_AWAITING_TIME] = ":sleep",
                                        [EUS_AWAITING_DESCRIPTOR] = ":descriptor",
                                        [EUS_AWAITING_FOREIGN_CALL] = ":foreign-call"};
    return eus_intern_spelled(ctx, names[occupation], false);
}

enum { ROW_NUMBER, ROW_THREAD, ROW_OCCUPATION, ROW_AWAITED, ROW_BLOCKER, ROW_WIDTH };

/* Fills as many rows as `table` has room for, and gives how many there are. */
static size_t tabulate_threads(eus_context *ctx, eus_value table)
{
    eus_runtime *runtime = ctx->runtime;
    size_t count = 0;
    pthread_mutex_lock(&runtime->contexts_lock);
    for (const eus_context *other = runtime->contexts; other; other = other->next) {
        if (eus_activity_of(other)->lost || ++count * ROW_WIDTH > eus_vector_length(table))
            continue;
        sighting seen = observe(other);
        eus_value row[ROW_WIDTH] = {eus_fixnum(shown_number(runtime, eus_thread_number(other))),
                                    seen.thread, eus_fixnum(seen.occupation), seen.awaited,
                                    seen.blocker ? eus_fixnum(shown_number(runtime, seen.blocker))
                                                 : EUS_NIL};
        for (size_t i = 0; i < ROW_WIDTH; i++)
            eus_set_element(ctx, table, (count - 1) * ROW_WIDTH + i, row[i]);
    }
    pthread_mutex_unlock(&runtime->contexts_lock);
    return count;
}

EUS_DEFUN(thread_activities, "sys::thread-activities", "()",
          "For each thread, in no order, (id thread state awaited blocker).")
{
    eus_value table;
    size_t count = 0;
    do {
        table = eus_make_vector(ctx, EUS_CLASS_VECTOR, count * ROW_WIDTH);
        count = tabulate_threads(ctx, table);
    } while (count * ROW_WIDTH > eus_vector_length(table));

    eus_value rows = EUS_NIL;
    for (size_t i = 0; i < count; i++) {
        eus_value row[ROW_WIDTH];
        memcpy(row, (eus_value *)eus_vector_data(table) + i * ROW_WIDTH, sizeof row);
        row[ROW_OCCUPATION] = occupation_name(ctx, eus_fixnum_value(row[ROW_OCCUPATION]));
        rows = eus_cons(ctx, eus_list_from(ctx, row, ROW_WIDTH, EUS_NIL), rows);
    }
    return rows;
}

EUS_DEFUN(task_name, "sys::task-name", "(function)", "The name of a function, or nil.")
{
    return eus_is_symbol(args.values[0]) ? args.values[0]
                                         : eus_function_name(ctx, eus_arg_function(ctx, args, 0));
}

/* Backtraces. A thread takes its own, at its next safepoint or in its wait. */

typedef struct inquiry {
    eus_runtime *runtime;
    int64_t number; /* 0 for the main thread */
    bool asked;
    uint64_t given_before;
    eus_value answer;
} inquiry;

static bool has_answered(void *data)
{
    inquiry *question = data;
    bool answered = true;
    pthread_mutex_lock(&question->runtime->contexts_lock);
    eus_context *target = question->number
                              ? eus_numbered_context(question->runtime, question->number)
                              : eus_main_context(question->runtime);
    eus_activity *activity = target ? eus_activity_of(target) : NULL;
    if (!activity || activity->occupation == EUS_DOING_NOTHING) {
        question->answer = EUS_NIL;
    } else if (!question->asked) {
        question->asked = true;
        question->given_before = activity->backtraces_given;
        eus_request(target, EUS_REQUEST_BACKTRACE);
        answered = false;
    } else {
        answered = activity->backtraces_given != question->given_before;
        question->answer = mem_load(&activity->backtrace);
    }
    pthread_mutex_unlock(&question->runtime->contexts_lock);
    return answered;
}

EUS_DEFUN(thread_backtrace, "sys:thread-backtrace", "(thread)",
          "A list of (function file line) for each call in a thread, innermost first. The main "
          "thread is nil or 0.")
{
    inquiry question = {.runtime = ctx->runtime};
    if (args.values[0] != EUS_NIL && args.values[0] != eus_fixnum(0))
        question.number = eus_arg_thread_number(ctx, args, 0);
    thread_time limit = thread_after(BACKTRACE_PATIENCE_SECONDS);
    while (!has_answered(&question)) {
        if (thread_now() > limit)
            eus_error(ctx, EUS_ERROR_VALUE,
                      "%N: thread %ld does not answer; it is in a foreign call or outside Lisp",
                      question.number);
        eus_sleep_until(ctx, thread_after(0.001));
    }
    return question.answer;
}
