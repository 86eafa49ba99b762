#include "eus/native/heat.h"

#include "eus/compile/compile.h"
#include "eus/native/background.h"
#include "eus/native/translate.h"
#include "eus/system/interrupt.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>

/* A region's stages, in their order. */
enum { COLD, WARM, QUEUED, BUILDING, SETTLED };

enum {
    MEAN_FUEL = 128, /* between two samples */
    WARM_SAMPLES = 2,
    HOT_SAMPLES = 8,
    MOST_BURSTS = 48,    /* of recording, for one region */
    SAMPLES_A_LOOK = 64, /* between two looks at the clock */
    /* In bytes of C. The first object is small so that it comes soon. */
    FIRST_BATCH = 24 << 10,
    LARGEST_BATCH = 192 << 10,
    BUILDS_A_PRUNING = 16
};

/* In nanoseconds. The first spares short scripts a compiler that they could not use. */
#define GATHERING_TIME 40000000
#define POLLING_TIME 4000000

typedef struct heat {
    eus_value queue, building; /* lists of (region . bytecode), which keeps the region alive */
    bool on;
    bool busy;    /* a thread is at work here; all that follows is that thread's */
    bool hurried; /* see hurry-native */
    bool has_folder, cannot_build;
    bool idle; /* the job's priority */
    eus_cache_folder folder;
    thread_time due; /* of the next look at the job or the queue; 0 if there is neither */
    eus_job job;
    size_t functions, loops, builds, compiled;
} heat;

typedef struct sampler {
    uint32_t random, samples;
} sampler;

static void end_job(eus_context *ctx, void *state);

EUS_STATE(heating, .size = sizeof(heat), .roots = 2, .context_size = sizeof(sampler),
          .stop = end_job);

/* Threads race for the counts, and may lose a sample. */
#define LOAD(word) __atomic_load_n(&(word), __ATOMIC_RELAXED)
#define STORE(word, value) __atomic_store_n(&(word), value, __ATOMIC_RELAXED)

static heat *heat_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, heating);
}

bool eus_watches_heat(const eus_context *ctx)
{
    return LOAD(heat_of(ctx)->on) && !LOAD(ctx->runtime->reads_frames);
}

static void set_list(eus_context *ctx, eus_value *root, eus_value list)
{
    mem_store_root(&ctx->mutator, root, list);
}

static eus_region *region_of(eus_value entry)
{
    return (eus_region *)eus_car(entry);
}

static const char *compiler_command(eus_context *ctx)
{
    eus_value chosen = eus_symbol_value(ctx, EUS_KNOWN(ctx, "comp::*cc*"));
    const char *command = eus_has_kind(chosen, EUS_KIND_STRING) ? eus_bytes(chosen) : getenv("CC");
    return command && *command ? command : "cc";
}

static const char *folder_path(eus_context *ctx, heat *self)
{
    if (!self->has_folder)
        self->has_folder = eus_name_cache_folder(ctx, &self->folder);
    return self->has_folder ? self->folder.path : NULL;
}

/* Switching */

/* With no epoch in its signature, the next call of each closure takes the template's code. */
static void retire(eus_code *bytecode)
{
    STORE(bytecode->signature, (uint32_t)LOAD(bytecode->signature));
}

static void translate(eus_translation *out, eus_unit *unit, const eus_region *region, bool typed)
{
    eus_translate(out, unit, region->lambda, region->loop ? region : NULL,
                  typed ? region->lambda->bytecode->seen : NULL);
}

/* False if the cache has no code for it. */
static bool switch_over(eus_context *ctx, heat *self, eus_region *region)
{
    eus_unit unit;
    eus_open_unit(ctx, &unit, EUS_NIL);
    eus_translation translation;
    translate(&translation, &unit, region, false);
    eus_native_body *body = eus_find_cached(ctx, folder_path(ctx, self), eus_hash_of(&translation));
    if (!body)
        return false;
    const eus_lambda *lambda = region->lambda;
    eus_code *code = eus_link_code(&translation, body);
    code->unasked = true;
    STORE(region->stage, SETTLED);
    if (region->loop) {
        eus_set_slot(ctx, lambda->keeper, 0,
                     eus_cons(ctx, eus_object(code), eus_slot(lambda->keeper, 0)));
        __atomic_store_n(&region->native, code, __ATOMIC_RELEASE);
        STORE(self->loops, self->loops + 1);
    } else if (eus_code_of(eus_slot(lambda->template, EUS_TEMPLATE_CODE))->seen ==
               lambda->bytecode->seen) { /* it is still the template's, or a watched copy is */
        eus_set_slot(ctx, lambda->template, EUS_TEMPLATE_CODE, eus_object(code));
        retire(lambda->bytecode);
        STORE(self->functions, self->functions + 1);
    }
    return true;
}

/* Building */

/* Whether the two take the same values from their tables, and number their sites alike. */
static bool are_interchangeable(const eus_translation *a, const eus_translation *b)
{
    if (a->table_size != b->table_size || a->site_count != b->site_count)
        return false;
    for (const eus_table_entry *x = a->table, *y = b->table; x; x = x->next, y = y->next)
        if (x->value != y->value || x->lambda != y->lambda)
            return false;
    for (const eus_site *x = a->sites, *y = b->sites; x; x = x->next, y = y->next)
        if (x->node != y->node)
            return false;
    return true;
}

static void add_region(eus_context *ctx, eus_job *job, eus_source *source, const eus_region *region)
{
    eus_unit unit;
    eus_open_unit(ctx, &unit, EUS_NIL);
    eus_translation plain, typed;
    translate(&plain, &unit, region, false);
    eus_hash key = eus_hash_of(&plain);
    for (size_t i = 0; i < job->count; i++)
        if (memcmp(&job->keys[i], &key, sizeof key) == 0)
            return;
    translate(&typed, &unit, region, true);
    const eus_text *text = are_interchangeable(&plain, &typed) ? &typed.text : &plain.text;
    eus_add_function(ctx, source, key, text->bytes, text->length);
    job->keys[job->count++] = key;
}

/* Whether the region is entered often enough for its own native code to be of use soon. */
static bool recurs(const eus_region *region)
{
    return LOAD(region->own_samples) >= 2;
}

static bool is_covered(const eus_region *region)
{
    for (const eus_region *outer = region->outer; outer; outer = outer->outer)
        if (LOAD(outer->stage) == QUEUED || LOAD(outer->stage) == BUILDING)
            return true;
    return false;
}

/* Takes the hottest entry off the queue. One that is not worth building any more gives nil. */
static eus_value take_hottest(eus_context *ctx, heat *self)
{
    eus_value hottest = self->queue;
    for (eus_value rest = hottest; rest != EUS_NIL; rest = eus_cdr(rest))
        if (LOAD(region_of(eus_car(rest))->samples) > LOAD(region_of(eus_car(hottest))->samples))
            hottest = rest;
    eus_value entry = eus_car(hottest);
    eus_set_car(ctx, hottest, eus_car(self->queue));
    set_list(ctx, &self->queue, eus_cdr(self->queue));
    eus_region *region = region_of(entry);
    bool is_stale = !region->loop && LOAD(region->lambda->bytecode->outdated);
    if (!is_stale && (self->hurried || !is_covered(region)))
        return entry;
    STORE(region->stage, is_stale ? SETTLED : WARM);
    STORE(region->samples, 0);
    return EUS_NIL;
}

typedef struct job_call {
    heat *self;
    const char *compiler;
    const eus_text *source;
    uint64_t limit;
    eus_job_state state;
} job_call;

static void start_job(void *data)
{
    job_call *call = data;
    call->self->cannot_build =
        !eus_start_job(&call->self->job, call->compiler, call->source, call->self->idle);
}

static void poll_job(void *data)
{
    job_call *call = data;
    heat *self = call->self;
    call->state = eus_poll_job(&self->job);
    if (call->state == EUS_JOB_SUCCEEDED && self->builds % BUILDS_A_PRUNING == 0)
        eus_prune_cache(&self->folder, call->limit);
}

static void start_batch(eus_context *ctx, heat *self, bool awaited)
{
    eus_source source;
    eus_open_source(ctx, &source);
    size_t room = awaited || self->builds > 2 ? LARGEST_BATCH : FIRST_BATCH << self->builds;
    size_t end = source.text.length + room;
    eus_job *job = &self->job;
    job->count = 0;
    while (self->queue != EUS_NIL && source.text.length < end &&
           job->count < EUS_MOST_JOB_FUNCTIONS) {
        eus_value entry = take_hottest(ctx, self);
        if (entry == EUS_NIL)
            continue;
        set_list(ctx, &self->building, eus_cons(ctx, entry, self->building));
        STORE(region_of(entry)->stage, BUILDING);
        add_region(ctx, job, &source, region_of(entry));
    }
    self->idle = !awaited;
    job->folder = &self->folder;
    job->seal = eus_close_source(ctx, &source);
    if (job->count)
        eus_blocking(ctx, start_job,
                     &(job_call){self, compiler_command(ctx), .source = &source.text});
}

/* What has not come out of the job stays bytecode, unless the job was only lost. */
static void end_batch(eus_context *ctx, heat *self, eus_job_state state)
{
    self->cannot_build |= state == EUS_JOB_FAILED;
    if (state == EUS_JOB_SUCCEEDED) {
        STORE(self->builds, self->builds + 1);
        STORE(self->compiled, self->compiled + self->job.count);
    }
    for (; self->building != EUS_NIL; set_list(ctx, &self->building, eus_cdr(self->building))) {
        eus_region *region = region_of(eus_car(self->building));
        STORE(region->stage, state == EUS_JOB_LOST ? WARM : SETTLED);
        if (state == EUS_JOB_SUCCEEDED)
            switch_over(ctx, self, region);
    }
}

static void stop_job(void *job)
{
    eus_end_job(job);
}

/* Nobody is to wait for an idle compiler, and its priority cannot be raised. So it starts again. */
static void requeue(eus_context *ctx, heat *self)
{
    eus_blocking(ctx, stop_job, &self->job);
    for (; self->building != EUS_NIL; set_list(ctx, &self->building, eus_cdr(self->building))) {
        set_list(ctx, &self->queue, eus_cons(ctx, eus_car(self->building), self->queue));
        STORE(region_of(eus_car(self->building))->stage, QUEUED);
    }
}

static void attend_to_jobs(eus_context *ctx, heat *self, bool awaited)
{
    job_call call = {self, .limit = eus_cache_limit(ctx), .state = EUS_JOB_LOST};
    if (self->job.owner)
        eus_blocking(ctx, poll_job, &call);
    if (call.state == EUS_JOB_RUNS && awaited && self->idle) {
        requeue(ctx, self);
        call.state = EUS_JOB_LOST;
    }
    if (call.state != EUS_JOB_RUNS) {
        end_batch(ctx, self, call.state);
        self->cannot_build |= !folder_path(ctx, self);
        if (self->cannot_build)
            set_list(ctx, &self->queue, EUS_NIL);
        if (self->queue != EUS_NIL)
            start_batch(ctx, self, awaited);
    }
    bool waits = self->job.owner || self->queue != EUS_NIL;
    STORE(self->due, waits ? thread_now() + POLLING_TIME : 0);
}

static void end_job(eus_context *ctx, void *state)
{
    (void)ctx;
    heat *self = state;
    STORE(self->on, false);
    if (!__atomic_exchange_n(&self->busy, true, __ATOMIC_ACQUIRE))
        eus_end_job(&self->job);
}

/* Sampling */

static void enqueue(eus_context *ctx, heat *self, eus_region *region)
{
    eus_value entry = eus_cons(ctx, (eus_value)region, eus_object(region->lambda->bytecode));
    set_list(ctx, &self->queue, eus_cons(ctx, entry, self->queue));
    STORE(region->stage, QUEUED);
    if (!self->due)
        STORE(self->due, thread_now() + GATHERING_TIME);
}

typedef struct errand {
    heat *self;
    eus_region *region; /* that is due for its next stage, or NULL */
    bool attends, awaited;
} errand;

/* The regions around it are looked for too, since an earlier run may have compiled one of those. */
static void advance(eus_context *ctx, heat *self, eus_region *region)
{
    if (LOAD(region->stage) == WARM && !self->hurried)
        enqueue(ctx, self, region);
    for (; region; region = region->outer) {
        if (LOAD(region->stage) != COLD)
            continue;
        STORE(region->stage, WARM);
        if (!switch_over(ctx, self, region) && self->hurried)
            enqueue(ctx, self, region);
    }
}

static void do_errand(eus_context *ctx, void *data)
{
    const errand *todo = data;
    if (todo->region)
        advance(ctx, todo->self, todo->region);
    if (todo->attends)
        attend_to_jobs(ctx, todo->self, todo->awaited);
}

static void leave_errand(eus_context *ctx, void *data)
{
    (void)ctx;
    __atomic_store_n(&((errand *)data)->self->busy, false, __ATOMIC_RELEASE);
}

/* A thread that finds another at work goes on with the program. */
static void try_errand(eus_context *ctx, void *data)
{
    if (!__atomic_exchange_n(&((errand *)data)->self->busy, true, __ATOMIC_ACQUIRE))
        eus_protect(ctx, do_errand, leave_errand, data);
}

/* The outermost region that is worth switching for this sample, or NULL. */
static eus_region *charged_region(eus_region *sampled)
{
    eus_region *charged = NULL;
    for (eus_region *region = sampled; region; region = region->outer)
        if (LOAD(region->stage) != SETTLED && (region == sampled || recurs(region)))
            charged = region;
    return charged;
}

static bool is_due(eus_region *region)
{
    uint32_t samples = LOAD(region->samples) + 1, stage = LOAD(region->stage);
    STORE(region->samples, samples);
    return (stage == COLD && samples >= WARM_SAMPLES) || (stage == WARM && samples >= HOT_SAMPLES);
}

bool eus_sample_region(eus_context *ctx, eus_region *region)
{
    heat *self = heat_of(ctx);
    sampler *own = EUS_CONTEXT_STATE(ctx, heating);
    /* The period varies, so that it cannot fall into step with the program. */
    own->random = own->random * 1664525 + 1013904223;
    bool hurried = LOAD(self->hurried);
    ctx->fuel = hurried ? 0 : MEAN_FUEL / 2 + (int32_t)(own->random >> 16) % MEAN_FUEL;
    if (!eus_watches_heat(ctx) || ctx->in_library || ctx->reporting || ctx->overflowed)
        return false;
    eus_code *running = eus_frame_code(ctx->frame);
    if (!region->loop && eus_code_of(eus_slot(region->lambda->template, EUS_TEMPLATE_CODE))->native)
        retire(running); /* another thread has revalidated it, or it is a watched copy */
    STORE(region->own_samples, LOAD(region->own_samples) + 1);
    eus_region *charged = hurried ? region : charged_region(region);
    thread_time due = ++own->samples % SAMPLES_A_LOOK || hurried ? 0 : LOAD(self->due);
    errand todo = {self, charged && (is_due(charged) || hurried) ? charged : NULL,
                   due && thread_now() >= due, false};
    if (todo.region || todo.attends) {
        int error = errno;
        eus_try_aside(ctx, try_errand, &todo);
        errno = error;
    }
    uint32_t bursts = LOAD(region->bursts);
    if (!charged || LOAD(charged->stage) == COLD || LOAD(charged->stage) > QUEUED ||
        bursts == MOST_BURSTS)
        return false;
    STORE(region->bursts, bursts + 1);
    return true;
}

/* What programs can ask */

EUS_DEFUN(
    auto_native, "sys:auto-native", "(&optional on)",
    "Whether hot code is compiled in the background. With an argument, first turns that on or "
    "off. It stays off if there is no C compiler.")
{
    heat *self = heat_of(ctx);
    if (eus_has_arg(args, 0))
        STORE(self->on, eus_arg_is_true(args, 0) && eus_is_installed(compiler_command(ctx)));
    return eus_boolean(eus_watches_heat(ctx));
}

EUS_DEFUN(native_stats, "sys:native-stats", "()",
          "A property list of how many :functions and :loops have become native because they were "
          "hot, and how many this process has :compiled, in how many :builds.")
{
    heat *self = heat_of(ctx);
    return EUS_LIST(ctx, EUS_KNOWN(ctx, ":functions"), eus_fixnum((int64_t)LOAD(self->functions)),
                    EUS_KNOWN(ctx, ":loops"), eus_fixnum((int64_t)LOAD(self->loops)),
                    EUS_KNOWN(ctx, ":compiled"), eus_fixnum((int64_t)LOAD(self->compiled)),
                    EUS_KNOWN(ctx, ":builds"), eus_fixnum((int64_t)LOAD(self->builds)));
}

EUS_DEFUN(
    hurry_native, "lisp::hurry-native", "(fuel)",
    "For tests that must not depend on time. After so many calls and turns of loops, whatever "
    "runs is hot at once, and is compiled only by sys:finish-native.")
{
    STORE(heat_of(ctx)->hurried, true);
    ctx->fuel = (int32_t)(eus_arg_size(ctx, args, 0) & INT32_MAX);
    return EUS_T;
}

EUS_DEFUN(finish_native, "sys:finish-native", "()",
          "Waits until all that has been found hot so far is native, and in the cache.")
{
    errand todo = {heat_of(ctx), NULL, true, true};
    while (LOAD(todo.self->due)) {
        try_errand(ctx, &todo);
        eus_poll(ctx, &(struct pollfd){0}, 0, thread_now() + POLLING_TIME);
    }
    return EUS_T;
}
