#include "targets/executor/printer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct exec_open_list {
    exec_word rest;
    size_t path;
};

static void *enlarge(exec_printer *printer, void *memory, size_t *capacity, size_t wanted,
                     size_t size)
{
    if (wanted <= *capacity)
        return memory;
    void *larger = reallocarray(memory, 2 * wanted, size);
    if (!larger) {
        printer->state = EXEC_PRINT_NO_MEMORY;
        return memory;
    }
    *capacity = 2 * wanted;
    return larger;
}

static void add(exec_printer *printer, const char *text)
{
    size_t length = strlen(text);
    printer->text =
        enlarge(printer, printer->text, &printer->capacity, printer->length + length + 1, 1);
    if (printer->state == EXEC_PRINT_NO_MEMORY)
        return;
    memcpy(printer->text + printer->length, text, length + 1);
    printer->length += length;
}

static void add_atom(exec_printer *printer, exec_word word)
{
    char digits[24];
    if (exec_is_fixnum(word)) {
        snprintf(digits, sizeof digits, "%" PRId64, exec_fixnum_value(word));
        add(printer, digits);
    } else if (exec_is_spelled(word)) {
        const exec_spelling *spelling = &printer->spellings[exec_number(word)];
        add(printer, printer->escape ? spelling->escaped : spelling->plain);
    } else {
        add(printer, "#<function>");
    }
}

static void enter_cell(exec_printer *printer, exec_word cell, exec_open_list *list)
{
    printer->next = exec_peek(printer->store, cell, EXEC_CAR);
    list->rest = exec_peek(printer->store, cell, EXEC_CDR);
    printer->path = ++list->path;
}

static void open_list(exec_printer *printer, exec_word cell)
{
    const exec_store *store = printer->store;
    exec_word head = exec_peek(store, cell, EXEC_CAR), rest = exec_peek(store, cell, EXEC_CDR);
    if ((head == EXEC_QUOTE || head == EXEC_FUNCTION_QUOTE) && exec_tag_of(rest) == EXEC_CONS &&
        exec_peek(store, rest, EXEC_CDR) == EXEC_NIL) {
        add(printer, head == EXEC_QUOTE ? "'" : "#'");
        printer->next = exec_peek(store, rest, EXEC_CAR);
        printer->path++;
        return;
    }
    printer->lists = enlarge(printer, printer->lists, &printer->depth_capacity, printer->depth + 1,
                             sizeof *printer->lists);
    add(printer, "(");
    if (printer->state == EXEC_PRINT_NO_MEMORY)
        return;
    exec_open_list *list = &printer->lists[printer->depth++];
    list->path = printer->path;
    enter_cell(printer, cell, list);
}

/* Closes the lists that have ended, and goes on to the next element. */
static void advance(exec_printer *printer)
{
    for (; printer->depth; printer->depth--) {
        exec_open_list *list = &printer->lists[printer->depth - 1];
        if (exec_tag_of(list->rest) == EXEC_CONS) {
            add(printer, " ");
            enter_cell(printer, list->rest, list);
            return;
        }
        if (list->rest != EXEC_NIL) {
            add(printer, " . ");
            add_atom(printer, list->rest);
        }
        add(printer, ")");
    }
    if (printer->state == EXEC_PRINTING)
        printer->state = EXEC_PRINTED;
}

void exec_start_printing(exec_printer *printer, const exec_store *store,
                         const exec_spelling *spellings, exec_word word, bool escape)
{
    printer->state = EXEC_PRINTING;
    printer->length = printer->depth = printer->path = 0;
    printer->store = store;
    printer->spellings = spellings;
    printer->escape = escape;
    printer->next = word;
}

bool exec_print_step(exec_printer *printer)
{
    /* A path through more cells than there are has met one twice. */
    if (printer->path > printer->store->cell_limit) {
        printer->state = EXEC_PRINT_CIRCULAR;
    } else if (exec_tag_of(printer->next) == EXEC_CONS) {
        open_list(printer, printer->next);
    } else {
        add_atom(printer, printer->next);
        advance(printer);
    }
    return printer->state == EXEC_PRINTING;
}

void exec_free_printer(exec_printer *printer)
{
    free(printer->text);
    free(printer->lists);
}
