/* The keys that the editor adds to libedit's.
 *
 * libedit's own commands cannot be called, so a key hands over to one by pushing the keys that it
 * is bound to. */
#include "eus/cli/editor.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>
#include <wchar.h>

#define ACCEPT_KEYS L"\030\005" /* Ctrl-X Ctrl-E */
#define DELETE_KEYS L"\033[3~"
#define OLDER_KEYS L"\020"
#define NEWER_KEYS L"\016"

static unsigned char hand_over(EditLine *line, const wchar_t *keys)
{
    el_wpush(line, keys);
    return CC_NORM;
}

static const wchar_t *start_of_line(const LineInfoW *input, const wchar_t *within)
{
    while (within > input->buffer && within[-1] != L'\n')
        within--;
    return within;
}

static const wchar_t *end_of_line(const LineInfoW *input, const wchar_t *within)
{
    while (within < input->lastchar && *within != L'\n')
        within++;
    return within;
}

static unsigned char move_to(EditLine *line, const wchar_t *place)
{
    el_cursor(line, (int)(place - el_wline(line)->cursor));
    return CC_CURSOR;
}

static bool more_is_coming(void)
{
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0;
}

static unsigned char open_line(EditLine *line)
{
    cli_editor *editor = cli_editor_of(line);
    int64_t indentation = 0;
    /* Text that comes faster than typing brings its own indentation. */
    if (!more_is_coming()) {
        eus_value column = cli_consult(editor, "lisp::input-indentation", el_wline(line)->cursor);
        if (column != EUS_NIL)
            eus_get_integer(editor->ctx, column, &indentation);
    }
    el_winsertstr(line, L"\n");
    while (indentation-- > 0)
        el_winsertstr(line, L" ");
    return CC_REFRESH;
}

static unsigned char enter(EditLine *line)
{
    if (cli_consult(cli_editor_of(line), "lisp::input-indentation", el_wline(line)->lastchar) ==
        EUS_NIL)
        return hand_over(line, ACCEPT_KEYS);
    return open_line(line);
}

static unsigned char end_or_delete(EditLine *line)
{
    const LineInfoW *input = el_wline(line);
    if (input->buffer == input->lastchar)
        return CC_EOF;
    return hand_over(line, input->cursor == input->lastchar ? ACCEPT_KEYS : DELETE_KEYS);
}

/* Keeps the cursor's column as far as the other line allows. */
static unsigned char move_to_line_at(EditLine *line, const wchar_t *within)
{
    const LineInfoW *input = el_wline(line);
    ptrdiff_t column = input->cursor - start_of_line(input, input->cursor);
    const wchar_t *start = start_of_line(input, within), *end = end_of_line(input, within);
    return move_to(line, column < end - start ? start + column : end);
}

static unsigned char up(EditLine *line)
{
    const LineInfoW *input = el_wline(line);
    const wchar_t *start = start_of_line(input, input->cursor);
    return start > input->buffer ? move_to_line_at(line, start - 1) : hand_over(line, OLDER_KEYS);
}

static unsigned char down(EditLine *line)
{
    const LineInfoW *input = el_wline(line);
    const wchar_t *end = end_of_line(input, input->cursor);
    return end < input->lastchar ? move_to_line_at(line, end + 1) : hand_over(line, NEWER_KEYS);
}

static unsigned char home(EditLine *line)
{
    const LineInfoW *input = el_wline(line);
    return move_to(line, start_of_line(input, input->cursor));
}

static unsigned char end(EditLine *line)
{
    const LineInfoW *input = el_wline(line);
    return move_to(line, end_of_line(input, input->cursor));
}

static unsigned char complete(EditLine *line)
{
    cli_editor *editor = cli_editor_of(line);
    eus_value answer = cli_consult(editor, "lisp::complete-input", el_wline(line)->cursor);
    eus_value parts[2];
    const char *insertion, *listing;
    size_t count, length;
    if (answer == EUS_NIL || eus_get_values(editor->ctx, answer, parts, 2, &count) || count != 2 ||
        eus_get_string(editor->ctx, parts[0], &insertion, NULL) ||
        eus_get_string(editor->ctx, parts[1], &listing, &length))
        return CC_REFRESH_BEEP;
    if (length)
        cli_show_above_input(&editor->screen, listing, length);
    if (*insertion)
        el_insertstr(line, insertion);
    return CC_REFRESH;
}

/* Between the terminal's marks, tabs and newlines are only text. */
static unsigned char paste(EditLine *line)
{
    static const wchar_t closing_mark[] = L"\033[201~";
    size_t matched = 0;
    wchar_t text[2] = {0};
    while (closing_mark[matched] && el_wgetc(line, text) == 1) {
        if (text[0] == closing_mark[matched]) {
            matched++;
        } else {
            matched = text[0] == closing_mark[0];
            if (!matched)
                el_winsertstr(line, text[0] == L'\r' ? L"\n" : text);
        }
    }
    return CC_REFRESH;
}

/* libedit also passes the key, which none of these needs. */
#define COMMAND(function)                                                                          \
    static unsigned char function##_command(EditLine *line, wint_t key)                            \
    {                                                                                              \
        (void)key;                                                                                 \
        return function(line);                                                                     \
    }

COMMAND(enter)
COMMAND(open_line)
COMMAND(end_or_delete)
COMMAND(up)
COMMAND(down)
COMMAND(home)
COMMAND(end)
COMMAND(complete)
COMMAND(paste)

static const struct binding {
    const wchar_t *name;
    unsigned char (*command)(EditLine *line, wint_t key); /* NULL for one of libedit's */
    const wchar_t *keys[5];
} bindings[] = {
    {L"lisp-enter", enter_command, {L"^M", L"^J"}},
    {L"lisp-open-line", open_line_command, {L"^O", L"\033\n", L"\033\r"}},
    {L"lisp-end-or-delete", end_or_delete_command, {L"^D"}},
    {L"lisp-up", up_command, {L"\033[A", L"\033OA"}},
    {L"lisp-down", down_command, {L"\033[B", L"\033OB"}},
    {L"lisp-home", home_command, {L"^A", L"\033[H", L"\033OH", L"\033[1~"}},
    {L"lisp-end", end_command, {L"^E", L"\033[F", L"\033OF", L"\033[4~"}},
    {L"lisp-complete", complete_command, {L"^I"}},
    {L"lisp-paste", paste_command, {L"\033[200~"}},
    {L"ed-newline", NULL, {ACCEPT_KEYS}},
    {L"ed-delete-next-char", NULL, {DELETE_KEYS}},
    {L"ed-delete-prev-word", NULL, {L"^W"}},
    {L"em-inc-search-prev", NULL, {L"^R"}},
};

void cli_bind_keys(EditLine *line)
{
    /* The first use of the terminal would bind its end-of-file key anew. */
    el_set(line, EL_PREP_TERM, 1);
    el_set(line, EL_PREP_TERM, 0);
    for (size_t i = 0; i < sizeof bindings / sizeof *bindings; i++) {
        const struct binding *binding = &bindings[i];
        if (binding->command)
            el_wset(line, EL_ADDFN, binding->name, L"", binding->command);
        for (const wchar_t *const *keys = binding->keys; *keys; keys++)
            el_wset(line, EL_BIND, *keys, binding->name, NULL);
    }
}
