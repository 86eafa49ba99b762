/* POSIX extended regular expressions, on bytes whatever the host's locale. */
#include "eus/core/primitive.h"

#include <limits.h>
#include <locale.h>
#include <regex.h>
#include <stdlib.h>

/* The C library's compiler recurses on groups and copies what it repeats. */
enum { GROUP_LIMIT = 100, SIZE_LIMIT = 4096 };

typedef struct search {
    const char *pattern, *text;
    int flags, failure;
    size_t groups;
    regmatch_t spans[GROUP_LIMIT + 1];
    char complaint[128];
} search;

static void run_search(void *data)
{
    search *job = data;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    locale_t outer = uselocale(plain);
    regex_t compiled;
    job->failure = regcomp(&compiled, job->pattern, job->flags);
    if (job->failure) {
        regerror(job->failure, &compiled, job->complaint, sizeof job->complaint);
    } else {
        job->groups = compiled.re_nsub;
        job->failure = regexec(&compiled, job->text, job->groups + 1, job->spans, REG_STARTEND);
        regerror(job->failure, &compiled, job->complaint, sizeof job->complaint);
        regfree(&compiled);
    }
    uselocale(outer);
    if (plain)
        freelocale(plain);
}

/* `text` follows a "[". Gives its "]", or the pattern's last byte. */
static const char *end_of_bracket(const char *text)
{
    text += *text == '^';
    text += *text == ']';
    while (*text && *text != ']') {
        const char *close = NULL;
        if (text[0] == '[' && text[1] && strchr(":.=", text[1]))
            close = strstr(text + 2, (char[]){text[1], ']', '\0'});
        text = close ? close + 2 : text + 1;
    }
    return *text ? text : text - 1;
}

/* `text` is at a "{", and is left at the last byte of the bounds. */
static size_t most_repetitions(const char **text)
{
    char *end;
    unsigned long most = strtoul(*text + 1, &end, 10);
    if (*end == ',') {
        unsigned long upper = strtoul(end + 1, &end, 10);
        most = upper > most ? upper : most | 1;
    }
    *text = *end == '}' ? end : end - 1;
    return most < SIZE_LIMIT ? most + 1 : SIZE_LIMIT + 1;
}

/* What the C library could not take without running out of stack or memory, or NULL. */
static const char *find_hazard(const char *text)
{
    size_t starts[GROUP_LIMIT], depth = 0, groups = 0;
    size_t size = 0,
           last = 0; /* with repetitions written out: of all so far, and of the last item */
    for (; *text && size <= SIZE_LIMIT; text++) {
        if (strchr("*?+{", *text)) {
            size_t grown = last * (*text == '{'   ? most_repetitions(&text)
                                   : *text == '+' ? 2
                                                  : 1) +
                           1;
            size += grown - last;
            last = grown;
            continue;
        }
        last = 1;
        if (*text == '(') {
            if (++groups > GROUP_LIMIT)
                return "it has more than 100 groups";
            starts[depth++] = size;
        } else if (*text == ')' && depth) {
            last += size - starts[--depth];
        } else if (*text == '[') {
            text = end_of_bracket(text + 1);
        } else if (*text == '\\' && text[1] && *++text >= '1' && *text <= '9') {
            return "extended expressions have no back-references";
        }
        size++;
    }
    return size > SIZE_LIMIT ? "with its repetitions written out it has more than 4096 items"
                             : NULL;
}

EUS_DEFUN(
    regexp_spans, "lisp::regexp-spans", "(pattern string start ignore-case)",
    "(start end) of the first match and then of each group, or nil for one that took no part.")
{
    search job = {.pattern = eus_arg_c_string(ctx, args, 0),
                  .flags = REG_EXTENDED | (eus_arg_is_true(args, 3) ? REG_ICASE : 0)};
    const char *hazard = find_hazard(job.pattern);
    if (hazard)
        eus_error(ctx, EUS_ERROR_VALUE, "the regular expression %v is refused: %s", args.values[0],
                  hazard);
    eus_value text = eus_arg_string(ctx, args, 1);
    size_t start = eus_arg_size(ctx, args, 2), length = eus_vector_length(text);
    if (start > length || length > INT_MAX)
        eus_error(ctx, EUS_ERROR_INDEX, "cannot search a string of %zu bytes from %zu", length,
                  start);
    job.text = eus_bytes(text);
    job.spans[0] = (regmatch_t){(regoff_t)start, (regoff_t)length};
    eus_blocking(ctx, run_search, &job);
    if (job.failure == REG_NOMATCH)
        return EUS_NIL;
    if (job.failure)
        eus_error(ctx, EUS_ERROR_VALUE, "the regular expression %v is wrong: %s", args.values[0],
                  job.complaint);
    eus_list_builder spans = EUS_EMPTY_BUILDER;
    for (const regmatch_t *span = job.spans; span <= job.spans + job.groups; span++)
        eus_append(ctx, &spans,
                   span->rm_so < 0
                       ? EUS_NIL
                       : EUS_LIST(ctx, eus_fixnum(span->rm_so), eus_fixnum(span->rm_eo)));
    return spans.head;
}
