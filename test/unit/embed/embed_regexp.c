/* Regular expressions against the C library's, on seeded patterns and texts. */
#include "test/unit/embed/embed_fixture.h"
#include "test/unit/random.h"

#include <regex.h>

enum { MOST_GROUPS = 16, ROOM = 400 };

static uint64_t seed = 15;

#define PICK(choices) (choices)[random_below(&seed, sizeof(choices) / sizeof *(choices))]

/* The spans as Lisp prints them, or "wrong". */
static void ask_library(const char *pattern, const char *text, int start, int flags, bool groups,
                        char *answer)
{
    regex_t compiled;
    regmatch_t spans[MOST_GROUPS] = {{start, (regoff_t)strlen(text)}};
    if (regcomp(&compiled, pattern, REG_EXTENDED | flags) != 0) {
        sprintf(answer, "wrong");
        return;
    }
    size_t count = groups ? compiled.re_nsub + 1 : 1;
    bool found = regexec(&compiled, text, count, spans, REG_STARTEND) == 0;
    for (size_t i = 0; found && i < count; i++)
        answer += sprintf(answer, spans[i].rm_so < 0 ? "%cnil" : "%c(%d %d)", i ? ' ' : '(',
                          spans[i].rm_so, spans[i].rm_eo);
    sprintf(answer, found ? ")" : "nil");
    regfree(&compiled);
}

static bool agrees(eus_value search, const char *pattern, bool groups)
{
    char text[10] = "", wanted[ROOM];
    int length = random_below(&seed, sizeof text);
    for (int i = 0; i < length; i++)
        text[i] = "aaabbbcA1 -]"[random_below(&seed, 12)];
    int start = random_below(&seed, 4) ? 0 : random_below(&seed, length + 1);
    bool ignore_case = !random_below(&seed, 4);
    ask_library(pattern, text, start, ignore_case ? REG_ICASE : 0, groups, wanted);

    eus_scope scope = eus_open_scope(ctx);
    eus_value arguments[] = {0, 0, 0, ignore_case ? EUS_T : EUS_NIL, groups ? EUS_NIL : EUS_T};
    eus_value result;
    const char *got = "wrong";
    eus_from_string(ctx, pattern, strlen(pattern), &arguments[0]);
    eus_from_string(ctx, text, length, &arguments[1]);
    eus_from_integer(ctx, start, &arguments[2]);
    if (eus_call(ctx, search, arguments, 5, &result) == EUS_OK)
        eus_get_string(ctx, result, &got, NULL);
    bool same = strcmp(got, wanted) == 0;
    if (!same)
        printf("\n    /%s/%s in \"%s\" from %d: %s, not %s", pattern, ignore_case ? "i" : "", text,
               start, got, wanted);
    eus_close_scope(ctx, scope);
    return same;
}

static eus_value searcher(void)
{
    return value_of("#'(lambda (&rest words) (prin1-to-string (apply 'lisp::regexp-spans words)))");
}

static void any_row_of_tokens_is_refused_or_matched_alike(void)
{
    static const char *const tokens[] = {
        "a",     "a",    "b",     "b",         "c",     "A",           ".",          "(", ")",
        "|",     "*",    "+",     "?",         "[",     "[^",          "]",          "-", "{2}",
        "{1,2}", "{,1}", "{2,}",  "[:alpha:]", "\\w",   "\\S",         "^",          "$", "{",
        "}",     "\\.",  "[a-c]", "[.a.]",     "[=b=]", "[[:punct:]]", "[[:upper:]]"};
    eus_value search = searcher();
    int wrong = 0;
    for (int round = 0; round < 20000 && wrong < 10; round++) {
        char pattern[ROOM] = "", *end = pattern;
        for (int count = random_below(&seed, 7); count > 0; count--)
            end = stpcpy(end, PICK(tokens));
        wrong += !agrees(search, pattern, false);
    }
    CU_ASSERT_EQUAL(wrong, 0);
}

/* Groups are not nested or empty: the library is known to stray from POSIX there. */
static void groups_and_edges_of_words_are_found_alike(void)
{
    static const char *const parts[] = {"(a)",    "(a|ab)", "(b|bc|c)", "([ab]+)", "(a|b)", "(.)",
                                        "(\\w+)", "a",      "b",        "[^a]",    "(ab?)"};
    static const char *const repetitions[] = {"", "", "", "?", "*", "+"};
    static const char *const edges[] = {"", "", "", "", "\\b", "\\<", "^", "\\`"};
    static const char *const ends[] = {"", "", "", "", "\\b", "\\>", "$", "\\'"};
    eus_value search = searcher();
    int wrong = 0;
    for (int round = 0; round < 10000 && wrong < 10; round++) {
        char pattern[ROOM], *end = stpcpy(pattern, PICK(edges));
        for (int count = 1 + random_below(&seed, 3); count > 0; count--)
            end = stpcpy(stpcpy(end, PICK(parts)), PICK(repetitions));
        stpcpy(end, PICK(ends));
        wrong += !agrees(search, pattern, true);
    }
    CU_ASSERT_EQUAL(wrong, 0);
}

/* A method that starts afresh at each byte would take five hundred thousand million steps. */
static void a_long_text_is_passed_over_once(void)
{
    GIVES("(require :regexp) (regmatch \"[a-z]+[0-9]\" (fill (make-string 1000000) 97))", "nil");
}

int main(void)
{
    return RUN_SUITE(
        "regexp", open_lisp, close_lisp, TEST(any_row_of_tokens_is_refused_or_matched_alike),
        TEST(groups_and_edges_of_words_are_found_alike), TEST(a_long_text_is_passed_over_once));
}
