/* Checking an LMDB file before LMDB sees it. LMDB maps its file and trusts every offset in it, so
 * damage would end in a signal. This reads the same pages with pread and trusts none. */
#ifndef EUS_IMAGE_INSPECT_H
#define EUS_IMAGE_INSPECT_H

#include <stddef.h>

enum { EUS_PROBLEM_BYTES = 200 };

/* Gives how many bytes the file's pages span, or 0 with the reason in `problem`. */
size_t eus_inspect_store(int descriptor, char problem[EUS_PROBLEM_BYTES]);

#endif
