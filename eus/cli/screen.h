/* The terminal, shared by the line editor and all threads that print.
 *
 * While an input is being edited, whole lines of output appear above it and an unfinished one
 * waits. The editing thread holds the lock except when it calls Lisp, as it does to await a key. */
#ifndef EUS_CLI_SCREEN_H
#define EUS_CLI_SCREEN_H

#include <histedit.h>
#include <pthread.h>
#include <stdbool.h>

typedef struct cli_screen {
    pthread_mutex_t lock;
    EditLine *editing;  /* NULL between inputs */
    const char *prompt; /* of that input */
    bool plain;         /* the terminal knows no escape sequences */
    bool within_line;
    bool is_terminal[3]; /* by descriptor */
    int columns, rows;
    size_t waiting_length;
    char waiting[1024];
} cli_screen;

void cli_open_screen(cli_screen *screen);

/* An eus_writer. Takes the lock. */
int cli_write_output(void *screen, int descriptor, const char *bytes, size_t length);

/* The caller of all these holds the lock. */
void cli_begin_input(cli_screen *screen, EditLine *line, const char *prompt);
void cli_end_input(cli_screen *screen);
/* Writes a mark at the cursor, and goes to the line below the input. */
void cli_abandon_input(cli_screen *screen, const char *mark);
/* Shows whole lines above the input. */
void cli_show_above_input(cli_screen *screen, const char *bytes, size_t length);
/* Follows a change of the window's size. */
void cli_measure_screen(cli_screen *screen);

#endif
