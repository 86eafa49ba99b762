/* Opening a file that may be a FIFO. */
#ifndef BASE_OPEN_H
#define BASE_OPEN_H

#include <sys/types.h>

/* As open(2) with O_CLOEXEC, but the wait for a FIFO's other end can be called off (base/cancel.h),
 * and then fails with ECANCELED. */
int base_open(const char *path, int flags, mode_t mode);

#endif
