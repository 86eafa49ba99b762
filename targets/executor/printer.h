/* Printing a machine's data a word at a time, so that a processor can do it in steps. Plain C. */
#ifndef EXEC_PRINTER_H
#define EXEC_PRINTER_H

#include "targets/executor/store.h"

/* An atom's name as prin1 and as princ write it. */
typedef struct exec_spelling {
    char *escaped, *plain;
} exec_spelling;

typedef enum {
    EXEC_PRINTING,
    EXEC_PRINTED,
    EXEC_PRINT_CIRCULAR,
    EXEC_PRINT_NO_MEMORY
} exec_print_state;

typedef struct exec_open_list exec_open_list;

/* Ready for use when zeroed. It keeps its buffers from one use to the next. */
typedef struct exec_printer {
    exec_print_state state;
    char *text;
    size_t length;
    /* The rest is private. */
    size_t capacity;
    const exec_store *store;
    const exec_spelling *spellings;
    bool escape;
    exec_word next;
    size_t path; /* how many cells lead to `next` */
    exec_open_list *lists;
    size_t depth, depth_capacity;
} exec_printer;

void exec_start_printing(exec_printer *printer, const exec_store *store,
                         const exec_spelling *spellings, exec_word word, bool escape);
/* Gives false when the state is no longer EXEC_PRINTING. */
bool exec_print_step(exec_printer *printer);
void exec_free_printer(exec_printer *printer);

#endif
