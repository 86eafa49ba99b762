#include "base/expect.h"

#include <stdio.h>
#include <stdlib.h>

void base_broken_invariant(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: broken invariant: expected %s\n", file, line, condition);
    abort();
}
