/* Long work that its caller can call off.
 *
 * The work asks now and then whether to go on, and if not releases what it holds and returns. The
 * question reaches whoever runs the work on this thread, so the code between them passes nothing
 * along. Outside base_run_cancellable the answer is always to go on. */
#ifndef BASE_CANCEL_H
#define BASE_CANCEL_H

#include <stdbool.h>

/* Gives true if `work` has asked, and `wanted` has told it to stop. */
bool base_run_cancellable(void (*work)(void *data), void *data, bool (*wanted)(void *asker),
                          void *asker);

/* Cheap enough for any loop but an innermost. Once true, it stays so until the work has ended. */
bool base_is_cancelled(void);

/* For a wait that can only try again and again: how long to sleep between two questions. */
enum { BASE_CANCEL_MILLISECONDS = 4 };

#endif
