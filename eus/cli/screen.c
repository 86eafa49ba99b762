#include "eus/cli/screen.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

void cli_open_screen(cli_screen *screen)
{
    const char *kind = getenv("TERM");
    *screen = (cli_screen){.plain = !kind || !*kind || !strcmp(kind, "dumb"),
                           .is_terminal = {true, true, isatty(STDERR_FILENO)}};
    pthread_mutex_init(&screen->lock, NULL);
}

/* Gives 0 or an errno value. */
static int put_bytes(cli_screen *screen, int descriptor, const char *bytes, size_t length)
{
    if (length && screen->is_terminal[descriptor])
        screen->within_line = bytes[length - 1] != '\n';
    while (length) {
        ssize_t written = write(descriptor, bytes, length);
        if (written < 0 && errno != EINTR)
            return errno;
        if (written > 0) {
            bytes += written;
            length -= written;
        }
    }
    return 0;
}

static void control(const cli_screen *screen, const char *sequence)
{
    if (!screen->plain)
        fputs(sequence, stdout);
    fflush(stdout);
}

static void start_fresh_line(cli_screen *screen)
{
    if (screen->within_line)
        put_bytes(screen, STDOUT_FILENO, "\n", 1);
}

static void put_waiting(cli_screen *screen)
{
    put_bytes(screen, STDOUT_FILENO, screen->waiting, screen->waiting_length);
    screen->waiting_length = 0;
}

void cli_measure_screen(cli_screen *screen)
{
    struct winsize size;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0 || !size.ws_col || !size.ws_row)
        size = (struct winsize){.ws_col = 80, .ws_row = 24};
    if (size.ws_col != screen->columns || size.ws_row != screen->rows)
        el_resize(screen->editing);
    screen->columns = size.ws_col;
    screen->rows = size.ws_row;
}

typedef struct position {
    int row, column;
} position;

static void advance(const cli_screen *screen, position *at, wchar_t character)
{
    enum { TAB_STOP = 8, CONTROL_WIDTH = 2 };
    int width = character == L'\t' ? TAB_STOP - at->column % TAB_STOP : wcwidth(character);
    if (width < 0)
        width = CONTROL_WIDTH;
    at->column += width;
    if (character == L'\n' || at->column == screen->columns)
        *at = (position){at->row + 1, 0};
    else if (at->column > screen->columns)
        *at = (position){at->row + 1, width};
}

/* libedit does not tell on which of its rows it shows a place in the input. */
static int row_of(const cli_screen *screen, const wchar_t *place)
{
    position at = {0, 0};
    mbstate_t state = {0};
    wchar_t character;
    for (const char *byte = screen->prompt; *byte; byte++)
        if (mbrtowc(&character, byte, 1, &state) == 1)
            advance(screen, &at, character);
    for (const wchar_t *next = el_wline(screen->editing)->buffer; next < place; next++)
        advance(screen, &at, *next);
    return at.row < screen->rows ? at.row : screen->rows - 1;
}

void cli_show_above_input(cli_screen *screen, const char *bytes, size_t length)
{
    int rows = row_of(screen, el_wline(screen->editing)->cursor);
    fputs(screen->plain ? "\n" : "\r", stdout);
    if (rows && !screen->plain)
        printf("\033[%dA", rows);
    control(screen, "\033[J");
    put_waiting(screen);
    put_bytes(screen, STDOUT_FILENO, bytes, length);
    start_fresh_line(screen);
    el_set(screen->editing, EL_REFRESH);
}

void cli_abandon_input(cli_screen *screen, const char *mark)
{
    const LineInfoW *input = el_wline(screen->editing);
    fputs(mark, stdout);
    for (int row = row_of(screen, input->cursor); row <= row_of(screen, input->lastchar); row++)
        putchar('\n');
}

static void write_while_editing(cli_screen *screen, const char *bytes, size_t length)
{
    const char *newline = memrchr(bytes, '\n', length);
    size_t whole = newline ? (size_t)(newline + 1 - bytes) : 0;
    if (length - whole > sizeof screen->waiting - (whole ? 0 : screen->waiting_length))
        whole = length;
    if (whole)
        cli_show_above_input(screen, bytes, whole);
    memcpy(screen->waiting + screen->waiting_length, bytes + whole, length - whole);
    screen->waiting_length += length - whole;
}

int cli_write_output(void *data, int descriptor, const char *bytes, size_t length)
{
    cli_screen *screen = data;
    int error = 0;
    pthread_mutex_lock(&screen->lock);
    if (screen->editing && screen->is_terminal[descriptor])
        write_while_editing(screen, bytes, length);
    else
        error = put_bytes(screen, descriptor, bytes, length);
    pthread_mutex_unlock(&screen->lock);
    return error;
}

void cli_begin_input(cli_screen *screen, EditLine *line, const char *prompt)
{
    screen->editing = line;
    screen->prompt = prompt;
    cli_measure_screen(screen);
    start_fresh_line(screen);
    control(screen, "\033[?2004h"); /* have the terminal mark what is pasted */
}

void cli_end_input(cli_screen *screen)
{
    screen->editing = NULL;
    control(screen, "\033[?2004l");
    put_waiting(screen);
}
