#include "eus/system/locks.h"

#include "thread/priority.h"

enum { MUTEX_LENGTH = 5, CONDITION_LENGTH = 6, SEMAPHORE_LENGTH = 12 };

/* The elements. The state is a mutex's owner, a semaphore's count or a condition's signal count. */
enum { STATE, SLEEPERS, MUTEX_KIND, MUTEX_DEPTH, MUTEX_HANDED_OVER };

enum { RECURSIVE = 1, ERROR_CHECKING = 2, PLAIN = 3 };

enum { SPINS_BEFORE_SLEEP = 50 };

/* How long a thread waits for a mutex before it looks for a deadlock. */
#define DEADLOCK_PATIENCE_SECONDS 0.25

static int64_t load(const int64_t *word)
{
    return __atomic_load_n(word, __ATOMIC_SEQ_CST);
}

static void store_relaxed(int64_t *word, int64_t number)
{
    __atomic_store_n(word, number, __ATOMIC_RELAXED);
}

static bool replace(int64_t *word, int64_t from, int64_t to)
{
    return __atomic_compare_exchange_n(word, &from, to, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

static bool has_length(eus_value value, size_t length)
{
    return eus_has_kind(value, EUS_KIND_INTEGER_VECTOR) && eus_vector_length(value) == length;
}

static eus_value arg_lock(eus_context *ctx, eus_args args, size_t index, size_t length)
{
    if (unlikely(!has_length(args.values[index], length)))
        eus_wrong_arg(ctx, args, index,
                      length == MUTEX_LENGTH       ? "a mutex"
                      : length == CONDITION_LENGTH ? "a condition variable"
                                                   : "a semaphore");
    return args.values[index];
}

static eus_wait wait_on(eus_value lock, eus_occupation occupation, bool (*ready)(void *data),
                        void *data)
{
    int64_t *words = eus_integers(lock);
    return (eus_wait){occupation, lock, words, ready, data, &words[SLEEPERS]};
}

static void wake_one(thread_lot *lot, int64_t *words)
{
    if (load(&words[SLEEPERS]))
        thread_wake_one(lot, words);
}

/* Mutexes */

int64_t eus_mutex_owner(eus_value mutex)
{
    return load(&eus_integers(mutex)[STATE]);
}

bool eus_mutex_is_handed_over(eus_value mutex)
{
    return load(&eus_integers(mutex)[MUTEX_HANDED_OVER]);
}

/* Comes before locking, so that nothing can fail between taking a mutex and recording it. */
static void make_room_to_hold(eus_context *ctx, eus_activity *activity)
{
    eus_value old = activity->held;
    if (likely(old != EUS_NIL && activity->held_count < eus_vector_length(old)))
        return;
    size_t kept = 0;
    for (size_t i = 0; i < activity->held_count; i++)
        kept += eus_mutex_owner(eus_element(old, i)) == activity->number;
    eus_value fresh = eus_make_vector(ctx, EUS_CLASS_VECTOR, 2 * kept + 8);
    size_t count = 0;
    for (size_t i = 0; i < activity->held_count && count < kept; i++)
        if (eus_mutex_owner(eus_element(old, i)) == activity->number)
            eus_set_element(ctx, fresh, count++, eus_element(old, i));
    activity->held = fresh;
    activity->held_count = count;
}

static void forget_held(eus_context *ctx, eus_value mutex)
{
    eus_activity *activity = eus_activity_of(ctx);
    for (size_t i = activity->held_count; i-- > 0;) {
        if (eus_element(activity->held, i) == mutex) {
            size_t last = --activity->held_count;
            eus_set_element(ctx, activity->held, i, eus_element(activity->held, last));
            eus_set_element(ctx, activity->held, last, EUS_NIL);
            return;
        }
    }
}

void eus_unlock_copy(eus_context *ctx, eus_value vector, void *copy)
{
    expect(mem_has_closed_fence(&ctx->mutator));
    if (!has_length(vector, MUTEX_LENGTH) || !eus_mutex_owner(vector))
        return;
    int64_t unlocked[MUTEX_LENGTH] = {[MUTEX_KIND] = eus_integers(vector)[MUTEX_KIND]};
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    for (const eus_context *other = ctx->runtime->contexts; other; other = other->next) {
        const eus_activity *activity = eus_activity_of(other);
        for (size_t i = 0; i < activity->held_count; i++)
            if (eus_element(activity->held, i) == vector)
                memcpy(copy, unlocked, sizeof unlocked);
    }
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
}

typedef struct claim {
    int64_t *words;
    int64_t number;
} claim;

static bool take_mutex(void *data)
{
    const claim *mine = data;
    return !load(&mine->words[STATE]) && replace(&mine->words[STATE], 0, mine->number);
}

typedef struct loan {
    thread_loans *loans;
    const int64_t *words;
    int64_t owner;
    int32_t owner_id;
} loan;

static bool has_same_owner(void *data)
{
    const loan *lent = data;
    return load(&lent->words[STATE]) == lent->owner;
}

static void lend(void *data)
{
    loan *lent = data;
    thread_lend(lent->loans, lent->owner_id, has_same_owner, lent);
}

static void lend_priority_to_owner(eus_context *ctx, const eus_wait *wait)
{
    loan lent = {eus_loans(ctx), wait->address, eus_mutex_owner(wait->awaited), 0};
    if (!lent.owner)
        return;
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    const eus_context *owner = eus_numbered_context(ctx->runtime, lent.owner);
    lent.owner_id = owner ? owner->mutator.reader.id : 0;
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    eus_note_occupation(ctx, wait->occupation, wait->awaited);
    __atomic_add_fetch(wait->sleepers, 1, __ATOMIC_SEQ_CST);
    eus_blocking(ctx, lend, &lent);
    __atomic_sub_fetch(wait->sleepers, 1, __ATOMIC_SEQ_CST);
    eus_note_occupation(ctx, EUS_DOING_LISP, EUS_NIL);
}

/* As eus_await. A loan ends within a millisecond, so interrupts need not wake the lender. */
static bool await_mutex(eus_context *ctx, const eus_wait *wait, thread_time deadline)
{
    if (!thread_priority())
        return eus_await(ctx, wait, deadline);
    while (!wait->ready(wait->data)) {
        if (thread_now() >= deadline)
            return false;
        eus_serve_requests_before_waiting(ctx);
        eus_safepoint(ctx);
        lend_priority_to_owner(ctx, wait);
    }
    return true;
}

static bool wait_for_mutex(eus_context *ctx, eus_value mutex, claim *mine, thread_time deadline)
{
    for (int spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
        if (take_mutex(mine))
            return true;
        thread_relax();
    }
    eus_wait wait = wait_on(mutex, EUS_AWAITING_MUTEX, take_mutex, mine);
    if (deadline != THREAD_NEVER) {
        wait.occupation = EUS_AWAITING_MUTEX_BRIEFLY;
        return await_mutex(ctx, &wait, deadline);
    }
    while (!await_mutex(ctx, &wait, thread_after(DEADLOCK_PATIENCE_SECONDS)))
        eus_check_deadlock(ctx, mutex);
    return true;
}

static bool lock_mutex(eus_context *ctx, eus_value mutex, thread_time deadline)
{
    eus_activity *activity = eus_activity_of(ctx);
    claim mine = {eus_integers(mutex), eus_thread_number(ctx)};
    int64_t *depth = &mine.words[MUTEX_DEPTH];
    if (eus_mutex_owner(mutex) == mine.number && load(&mine.words[MUTEX_KIND]) == RECURSIVE) {
        __atomic_add_fetch(depth, 1, __ATOMIC_RELAXED);
        return true;
    }
    make_room_to_hold(ctx, activity);
    if (!take_mutex(&mine) && !(deadline && wait_for_mutex(ctx, mutex, &mine, deadline)))
        return false;
    /* A signal handler that ran during the wait may have used up the room. */
    if (likely(activity->held_count < eus_vector_length(activity->held)))
        eus_set_element(ctx, activity->held, activity->held_count++, mutex);
    return true;
}

static void free_mutex(eus_context *ctx, eus_value mutex)
{
    int64_t *words = eus_integers(mutex);
    store_relaxed(&words[MUTEX_DEPTH], 0);
    __atomic_store_n(&words[STATE], 0, __ATOMIC_SEQ_CST);
    if (!load(&words[SLEEPERS]))
        return;
    thread_wake_one(eus_lot(ctx->runtime), words);
    thread_repay(eus_loans(ctx), ctx->mutator.reader.id);
}

/* Gives false, and does nothing, unless this thread holds it. */
static bool unlock_own_mutex(eus_context *ctx, eus_value mutex)
{
    if (eus_mutex_owner(mutex) != eus_thread_number(ctx))
        return false;
    int64_t *depth = &eus_integers(mutex)[MUTEX_DEPTH];
    if (load(depth) > 0) {
        __atomic_sub_fetch(depth, 1, __ATOMIC_RELAXED);
    } else {
        forget_held(ctx, mutex);
        free_mutex(ctx, mutex);
    }
    return true;
}

void eus_drop_held_mutexes(eus_context *ctx, eus_activity *activity, bool release)
{
    while (activity->held_count) {
        eus_value mutex = eus_element(activity->held, --activity->held_count);
        eus_set_element(ctx, activity->held, activity->held_count, EUS_NIL);
        if (release && eus_mutex_owner(mutex) == activity->number)
            free_mutex(ctx, mutex);
    }
}

EUS_DEFUN(make_mutex_lock, "sys:make-mutex-lock", "(&optional (kind 3))",
          "A new mutex. Its holder may lock one of kind 1 again, and only its holder may unlock "
          "one of kind 1 or 2.")
{
    int64_t kind = eus_has_arg(args, 0) ? eus_arg_fixnum(ctx, args, 0) : PLAIN;
    eus_value mutex = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, MUTEX_LENGTH);
    eus_integers(mutex)[MUTEX_KIND] = kind;
    return mutex;
}

EUS_DEFUN(mutex_lock, "sys:mutex-lock", "(mutex &optional seconds)",
          "Locks a mutex and gives t, or gives nil if it is not free within the seconds given.")
{
    eus_value mutex = arg_lock(ctx, args, 0, MUTEX_LENGTH);
    return eus_boolean(lock_mutex(ctx, mutex, eus_arg_deadline(ctx, args, 1)));
}

EUS_DEFUN(mutex_trylock, "sys:mutex-trylock", "(mutex)",
          "Locks a mutex and gives t if it is free, or else gives nil at once.")
{
    return eus_boolean(lock_mutex(ctx, arg_lock(ctx, args, 0, MUTEX_LENGTH), 0));
}

EUS_DEFUN(mutex_unlock, "sys:mutex-unlock", "(mutex)", "Unlocks a mutex.")
{
    eus_value mutex = arg_lock(ctx, args, 0, MUTEX_LENGTH);
    if (unlock_own_mutex(ctx, mutex))
        return EUS_T;
    int64_t *words = eus_integers(mutex);
    if (load(&words[MUTEX_KIND]) == RECURSIVE || load(&words[MUTEX_KIND]) == ERROR_CHECKING)
        eus_error(ctx, EUS_ERROR_VALUE, "%N: this thread does not hold the mutex");
    if (eus_mutex_owner(mutex)) {
        store_relaxed(&words[MUTEX_HANDED_OVER], 1);
        free_mutex(ctx, mutex);
    }
    return EUS_T;
}

EUS_DEFUN(mutex_leave, "sys::mutex-leave", "(mutex)", "Unlocks a mutex if this thread holds it.")
{
    return eus_boolean(unlock_own_mutex(ctx, arg_lock(ctx, args, 0, MUTEX_LENGTH)));
}

/* Condition variables */

typedef struct condition_wait {
    eus_value condition, mutex;
    int64_t signals; /* how many there had been when the wait began */
    int64_t depth;
    thread_time deadline;
    bool signalled;
} condition_wait;

static bool was_signalled(void *data)
{
    const condition_wait *state = data;
    return load(&eus_integers(state->condition)[STATE]) != state->signals;
}

static void wait_for_signal(eus_context *ctx, void *data)
{
    condition_wait *state = data;
    eus_wait wait = wait_on(state->condition, EUS_AWAITING_CONDITION, was_signalled, state);
    state->signalled = eus_await(ctx, &wait, state->deadline);
}

static void lock_again(eus_context *ctx, void *data)
{
    const condition_wait *state = data;
    lock_mutex(ctx, state->mutex, THREAD_NEVER);
    store_relaxed(&eus_integers(state->mutex)[MUTEX_DEPTH], state->depth);
}

EUS_DEFUN(make_cond, "sys:make-cond", "(&optional ignored)", "A new condition variable.")
{
    return eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, CONDITION_LENGTH);
}

EUS_DEFUN(cond_wait, "sys:cond-wait", "(condition mutex &optional seconds)",
          "Unlocks the mutex, waits for a signal and locks the mutex again. Gives t, or nil if the "
          "seconds ran out. It may wake for a signal that another thread has acted on.")
{
    condition_wait state = {.condition = arg_lock(ctx, args, 0, CONDITION_LENGTH),
                            .mutex = arg_lock(ctx, args, 1, MUTEX_LENGTH),
                            .deadline = eus_arg_deadline(ctx, args, 2)};
    state.signals = load(&eus_integers(state.condition)[STATE]);
    if (eus_mutex_owner(state.mutex) == eus_thread_number(ctx)) {
        state.depth = load(&eus_integers(state.mutex)[MUTEX_DEPTH]);
        forget_held(ctx, state.mutex);
        free_mutex(ctx, state.mutex);
    }
    eus_protect(ctx, wait_for_signal, lock_again, &state);
    return eus_boolean(state.signalled);
}

static int64_t *count_signal(eus_context *ctx, eus_args args)
{
    int64_t *words = eus_integers(arg_lock(ctx, args, 0, CONDITION_LENGTH));
    __atomic_add_fetch(&words[STATE], 1, __ATOMIC_SEQ_CST);
    return words;
}

EUS_DEFUN(cond_signal, "sys:cond-signal", "(condition &optional ignored)",
          "Wakes a thread that waits on a condition variable.")
{
    wake_one(eus_lot(ctx->runtime), count_signal(ctx, args));
    return EUS_T;
}

EUS_DEFUN(cond_broadcast, "sys:cond-broadcast", "(condition)",
          "Wakes all the threads that wait on a condition variable.")
{
    thread_wake_all(eus_lot(ctx->runtime), count_signal(ctx, args));
    return EUS_T;
}

/* Semaphores */

bool eus_is_semaphore(eus_value value)
{
    return has_length(value, SEMAPHORE_LENGTH);
}

void eus_post_semaphore(thread_lot *lot, eus_value semaphore)
{
    int64_t *words = eus_integers(semaphore);
    __atomic_add_fetch(&words[STATE], 1, __ATOMIC_SEQ_CST);
    wake_one(lot, words);
}

static bool take_from_semaphore(void *data)
{
    int64_t *count = &((int64_t *)data)[STATE];
    for (int64_t seen = load(count); seen > 0; seen = load(count))
        if (replace(count, seen, seen - 1))
            return true;
    return false;
}

EUS_DEFUN(make_semaphore, "sys:make-semaphore", "(&optional (count 0))", "A new semaphore.")
{
    size_t count = eus_has_arg(args, 0) ? eus_arg_size(ctx, args, 0) : 0;
    eus_value semaphore = eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, SEMAPHORE_LENGTH);
    eus_integers(semaphore)[STATE] = (int64_t)count;
    return semaphore;
}

EUS_DEFUN(sema_post, "sys:sema-post", "(semaphore)", "Adds one to a semaphore's count.")
{
    eus_post_semaphore(eus_lot(ctx->runtime), arg_lock(ctx, args, 0, SEMAPHORE_LENGTH));
    return EUS_T;
}

EUS_DEFUN(sema_wait, "sys:sema-wait", "(semaphore &optional seconds)",
          "Takes one from a semaphore's count, waiting while that is zero. Gives t, or nil if the "
          "seconds ran out.")
{
    eus_value semaphore = arg_lock(ctx, args, 0, SEMAPHORE_LENGTH);
    eus_wait wait =
        wait_on(semaphore, EUS_AWAITING_SEMAPHORE, take_from_semaphore, eus_integers(semaphore));
    return eus_boolean(eus_await(ctx, &wait, eus_arg_deadline(ctx, args, 1)));
}

EUS_DEFUN(sema_trywait, "sys:sema-trywait", "(semaphore)",
          "Takes one from a semaphore's count and gives t, or gives nil if that is zero.")
{
    eus_value semaphore = arg_lock(ctx, args, 0, SEMAPHORE_LENGTH);
    return eus_boolean(take_from_semaphore(eus_integers(semaphore)));
}
