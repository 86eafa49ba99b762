/* A fresh runtime for each test of nereus.h, and short ways to ask it things. */
#ifndef TEST_UNIT_EMBED_EMBED_FIXTURE_H
#define TEST_UNIT_EMBED_EMBED_FIXTURE_H

#include "eus/nereus.h"
#include "test/unit/suite.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static eus_runtime *runtime;
static eus_context *ctx;

static inline void open_lisp(void)
{
    runtime = eus_open(&(eus_options){.heap_limit = 32 << 20, .flags = EUS_GC_VERIFY});
    ctx = eus_attach(runtime);
    if (!ctx)
        abort();
}

static inline void close_lisp(void)
{
    eus_detach(ctx);
    eus_close(runtime);
}

static inline bool ends_as(eus_status status, eus_status wanted, const char *part)
{
    bool right = status == wanted && strstr(eus_error_message(ctx), part);
    if (!right)
        printf("\n    status %d: %s\n", status, eus_error_message(ctx));
    return right;
}

#define SUCCEEDS(call) CU_ASSERT(ends_as(call, EUS_OK, ""))
#define FAILS(call, status, part) CU_ASSERT(ends_as(call, status, part))

static inline eus_status run(const char *text)
{
    return eus_eval_string(ctx, text, NULL);
}

static inline eus_value value_of(const char *text)
{
    eus_value value = EUS_NIL;
    SUCCEEDS(eus_eval_string(ctx, text, &value));
    return value;
}

static inline bool prints_as(eus_value value, const char *wanted)
{
    eus_value string = EUS_NIL;
    const char *text = "";
    SUCCEEDS(eus_call(ctx, value_of("'prin1-to-string"), &value, 1, &string));
    SUCCEEDS(eus_get_string(ctx, string, &text, NULL));
    if (strcmp(text, wanted) != 0)
        printf("\n    got %s\n", text);
    return !strcmp(text, wanted);
}

#define GIVES(text, printed) CU_ASSERT(prints_as(value_of(text), printed))

/* What has been freed is soon written over. */
static inline void collect_and_reuse(void)
{
    SUCCEEDS(run("(sys:gc) (dotimes (i 50000) (list i (float-vector i i i)))"));
}

#endif
