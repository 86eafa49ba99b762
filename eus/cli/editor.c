#include "eus/cli/editor.h"

#include "eus/cli/history.h"
#include "eus/cli/signals.h"

#include <errno.h>
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

cli_editor *cli_editor_of(EditLine *line)
{
    void *editor;
    el_get(line, EL_CLIENTDATA, &editor);
    return editor;
}

/* Lisp may print, on this thread or another, so the screen is let go meanwhile. */
static eus_value call_lisp(cli_editor *editor, const char *name, const eus_value *arguments,
                           size_t count)
{
    eus_value function, result = EUS_NIL;
    pthread_mutex_unlock(&editor->screen.lock);
    if (!editor->status)
        editor->status = eus_from_name(editor->ctx, name, &function);
    if (!editor->status)
        editor->status = eus_call(editor->ctx, function, arguments, count, &result);
    pthread_mutex_lock(&editor->screen.lock);
    return result;
}

eus_value cli_consult(cli_editor *editor, const char *function, const wchar_t *end)
{
    eus_context *ctx = editor->ctx;
    const wchar_t *begin = el_wline(editor->line)->buffer;
    size_t room = (size_t)(end - begin) * MB_LEN_MAX + 1;
    char *text = malloc(room);
    size_t length = text ? wcsnrtombs(text, &begin, end - begin, room, NULL) : SIZE_MAX;

    eus_value arguments[3];
    eus_status status = length == SIZE_MAX ? eus_fail(ctx, "the input: %s", strerror(errno))
                                           : eus_from_string(ctx, text, length, &arguments[1]);
    free(text);
    const char *prompt = editor->screen.prompt;
    if (!status)
        status = eus_from_string(ctx, prompt, strlen(prompt), &arguments[0]);
    if (!status)
        status = eus_from_integer(ctx, editor->screen.columns, &arguments[2]);
    if (status)
        editor->status = status;
    return call_lisp(editor, function, arguments, 3);
}

/* Waiting in Lisp lets the program's signal handlers run, and Ctrl-C and `exit` end the wait. */
static bool await_key(cli_editor *editor)
{
    for (;;) {
        eus_scope scope = eus_open_scope(editor->ctx);
        call_lisp(editor, "lisp::await-key", NULL, 0);
        eus_close_scope(editor->ctx, scope);
        cli_measure_screen(&editor->screen);
        if (editor->status != EUS_INTERRUPTED || !cli_was_continued())
            return editor->status == EUS_OK;
        /* Back from Ctrl-Z: the shell has had the terminal. */
        editor->status = EUS_OK;
        el_set(editor->line, EL_PREP_TERM, 0);
        el_set(editor->line, EL_PREP_TERM, 1);
        el_set(editor->line, EL_REFRESH);
    }
}

static int read_character(EditLine *line, wchar_t *character)
{
    cli_editor *editor = cli_editor_of(line);
    if (editor->abandoned)
        return -1;
    mbstate_t state = {0};
    while (await_key(editor)) {
        char byte;
        ssize_t count = read(STDIN_FILENO, &byte, 1);
        if (count < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (count <= 0)
            return 0;
        size_t used = mbrtowc(character, &byte, 1, &state);
        if (used <= 1)
            return 1;
        if (used == (size_t)-1)
            state = (mbstate_t){0};
    }
    cli_abandon_input(&editor->screen, editor->status == EUS_INTERRUPTED ? "^C" : "");
    editor->abandoned = true;
    return -1;
}

static char *give_prompt(EditLine *line)
{
    return (char *)cli_editor_of(line)->screen.prompt;
}

static eus_status start_editor(cli_editor *editor)
{
    /* An unset locale says nothing about the terminal, and today's speak UTF-8. */
    if (!setlocale(LC_CTYPE, "") || !strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968"))
        setlocale(LC_CTYPE, "C.UTF-8");
    if (!editor->history)
        editor->history = cli_load_history();
    EditLine *line = editor->history ? el_init("nereus", stdin, stdout, stderr) : NULL;
    if (!line)
        return eus_fail(editor->ctx, "there is no memory for the line editor");
    editor->line = line;
    el_set(line, EL_CLIENTDATA, editor);
    el_set(line, EL_EDITOR, "emacs");
    el_set(line, EL_PROMPT, give_prompt);
    el_set(line, EL_HIST, history, editor->history);
    el_wset(line, EL_GETCFN, read_character);
    cli_bind_keys(line);
    el_source(line, NULL);

    cli_keep_catching_interrupts();
    cli_open_screen(&editor->screen);
    return eus_set_output(editor->ctx, cli_write_output, &editor->screen);
}

/* NULL at the end of the input, or if editor->status says why not. */
static const char *edit(cli_editor *editor, const char *prompt)
{
    pthread_mutex_lock(&editor->screen.lock);
    editor->status = EUS_OK;
    editor->abandoned = false;
    cli_begin_input(&editor->screen, editor->line, prompt);
    cli_watch_continuation(true);
    el_set(editor->line, EL_PREP_TERM, 1); /* libedit would prompt while keys are still cooked */
    int count;
    const char *text = el_gets(editor->line, &count);
    cli_watch_continuation(false);
    if (!text && !editor->status)
        putchar('\n');
    cli_end_input(&editor->screen);
    pthread_mutex_unlock(&editor->screen.lock);
    return editor->status ? NULL : text;
}

static eus_status edit_input(eus_context *ctx, void *data, const eus_value *arguments, size_t count,
                             eus_value *result)
{
    (void)count;
    cli_editor *editor = data;
    if (ctx != editor->ctx || editor->screen.editing)
        return eus_fail(ctx, "only the main thread's REPL can read from the terminal");
    const char *prompt;
    eus_status status = eus_get_string(ctx, arguments[0], &prompt, NULL);
    if (!status && !editor->line)
        status = start_editor(editor);
    if (status)
        return status;

    const char *text = edit(editor, prompt);
    if (!text)
        return editor->status;
    size_t length = strlen(text);
    while (length && text[length - 1] == '\n')
        length--;
    char *input = strspn(text, " \t\n") < length ? strndup(text, length) : NULL;
    if (input)
        cli_add_to_history(editor->history, input);
    free(input);
    return eus_from_string(ctx, text, length, result);
}

eus_status cli_offer_editor(cli_editor *editor, eus_context *ctx)
{
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        return EUS_OK;
    editor->ctx = ctx;
    return eus_define(ctx, "lisp::edit-input", "(prompt)",
                      "The text that the user enters at the terminal, or nil at its end.",
                      edit_input, editor);
}

void cli_close_editor(cli_editor *editor)
{
    if (editor->line)
        el_end(editor->line);
    if (editor->history)
        history_end(editor->history);
}
