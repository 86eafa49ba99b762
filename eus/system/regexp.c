/* POSIX extended regular expressions, on bytes whatever the host's locale. */
#include "eus/core/primitive.h"

#include <limits.h>
#include <locale.h>
#include <regex.h>

/* The C library's compiler recurses on groups and copies what it repeats. */
enum { GROUP_LIMIT = 100, PATTERN_LIMIT = 4096 };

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

static bool is_too_large(const char *pattern)
{
    size_t groups = 0, length = 0;
    for (; pattern[length]; length++)
        groups += pattern[length] == '(';
    return groups > GROUP_LIMIT || length > PATTERN_LIMIT;
}

EUS_DEFUN(
    regexp_spans, "lisp::regexp-spans", "(pattern string start ignore-case)",
    "(start end) of the first match and then of each group, or nil for one that took no part.")
{
    search job = {.pattern = eus_arg_c_string(ctx, args, 0),
                  .flags = REG_EXTENDED | (eus_arg_is_true(args, 3) ? REG_ICASE : 0)};
    if (is_too_large(job.pattern))
        eus_error(ctx, EUS_ERROR_VALUE, "a regular expression has at most %d bytes and %d groups",
                  PATTERN_LIMIT, GROUP_LIMIT);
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
