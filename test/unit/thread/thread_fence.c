/* Readers that come while a writer is closing the fence. */
#include "test/unit/suite.h"
#include "thread/fence.h"

#include <sched.h>

static thread_fence fence;

static void add(thread_reader *reader)
{
    thread_fence_lock_registry(&fence);
    thread_fence_add(&fence, reader);
    thread_fence_unlock_registry(&fence);
}

static void *close_and_open(void *data)
{
    thread_fence_close(&fence, NULL);
    thread_fence_open(&fence, NULL);
    return data;
}

static void a_reader_that_is_added_meanwhile_is_asked_out_too(void)
{
    thread_reader early, late;
    add(&early);
    thread_fence_enter(&fence, &early);
    pthread_t writer;
    pthread_create(&writer, NULL, close_and_open, NULL);
    while (!thread_fence_is_wanted(&early))
        sched_yield();
    add(&late);
    CU_ASSERT(thread_fence_is_wanted(&late));
    thread_fence_leave(&fence, &early);
    pthread_join(writer, NULL);
    CU_ASSERT(!thread_fence_is_wanted(&late));
}

int main(void)
{
    thread_fence_init(&fence, false);
    return RUN_SUITE("fence", NULL, NULL, TEST(a_reader_that_is_added_meanwhile_is_asked_out_too));
}
