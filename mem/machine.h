/* How much memory the system allows this process. */
#ifndef MEM_MACHINE_H
#define MEM_MACHINE_H

#include <stddef.h>

/* In bytes: the machine's memory, or the limit of its control groups if that is less. */
size_t mem_machine_bytes(void);

/* The least memory limit of the groups that a file in the format of /proc/self/cgroup names, and of
 * all the groups around them; or SIZE_MAX. `mount` is the folder of the hierarchies. */
size_t mem_group_limit(const char *membership, const char *mount);

#endif
