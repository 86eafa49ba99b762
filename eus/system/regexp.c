/* Matching by Thompson's and Pike's method: all the ways through the pattern advance together, a
 * byte at a time, and of those that reach one step only the preferred one goes on. The match is the
 * leftmost and then the longest; its groups follow the first choices that lead to it. */
#include "eus/system/regexp.h"

#include <limits.h>

/* The ways that wait for the next byte, the preferred first, each with a row of saved positions. */
typedef struct ways {
    int *steps, *rows;
    int count;
} ways;

/* A second choice that is still to be followed, or with a negative step a position to put back. */
typedef struct postponed {
    int step, slot, position;
} postponed;

typedef struct matcher {
    eus_regexp regexp;
    const uint8_t *text;
    int length, slots;
    int *reached; /* for each step, one more than the position at which it last was */
    postponed *stack;
    int *best; /* a row whose start is -1 until there is a match */
} matcher;

static bool is_word_at(const matcher *m, int position)
{
    return position >= 0 && position < m->length &&
           eus_has_byte(&m->regexp.word, m->text[position]);
}

static bool is_at(const matcher *m, eus_regexp_place place, int position)
{
    bool before = is_word_at(m, position - 1), after = is_word_at(m, position);
    const bool answers[] = {
        [EUS_REGEXP_TEXT_START] = position == 0,    [EUS_REGEXP_TEXT_END] = position == m->length,
        [EUS_REGEXP_WORD_START] = !before && after, [EUS_REGEXP_WORD_END] = before && !after,
        [EUS_REGEXP_WORD_EDGE] = before != after,   [EUS_REGEXP_NO_WORD_EDGE] = before == after};
    return answers[place];
}

static void note_match(const matcher *m, const int *row)
{
    const int *best = m->best;
    if (best[0] < 0 || row[0] < best[0] || (row[0] == best[0] && row[1] > best[1]))
        memcpy(m->best, row, m->slots * sizeof *row);
}

/* Follows all the steps from `first` on that take no byte. `row` is as it was afterwards. */
static void spread(const matcher *m, ways *waiting, int first, int position, int *row)
{
    postponed *top = m->stack;
    *top++ = (postponed){.step = first};
    while (top > m->stack) {
        postponed next = *--top;
        if (next.step < 0)
            row[next.slot] = next.position;
        for (int at = next.step; at >= 0 && m->reached[at] != position + 1;) {
            m->reached[at] = position + 1;
            int operand = m->regexp.steps[at].operand;
            switch (m->regexp.steps[at].action) {
            case EUS_REGEXP_BYTE:
                memcpy(waiting->rows + (size_t)waiting->count * m->slots, row,
                       m->slots * sizeof *row);
                waiting->steps[waiting->count++] = at;
                at = -1;
                break;
            case EUS_REGEXP_PLACE:
                at = is_at(m, operand, position) ? at + 1 : -1;
                break;
            case EUS_REGEXP_SAVE:
                if (operand < m->slots) {
                    *top++ = (postponed){-1, operand, row[operand]};
                    row[operand] = position;
                }
                at++;
                break;
            case EUS_REGEXP_JUMP:
                at += operand;
                break;
            case EUS_REGEXP_EITHER:
                *top++ = (postponed){.step = at++ + operand};
                break;
            case EUS_REGEXP_AGAIN:
                *top++ = (postponed){.step = at + 1};
                at += operand;
                break;
            case EUS_REGEXP_MATCH:
                note_match(m, row);
                at = -1;
            }
        }
    }
}

static int *new_integers(eus_context *ctx, size_t count, int byte)
{
    return memset(eus_scratch(ctx, count * sizeof(int)), byte, count * sizeof(int));
}

static ways new_ways(eus_context *ctx, const matcher *m)
{
    size_t most = 0;
    for (int at = 0; at < m->regexp.step_count; at++)
        most += m->regexp.steps[at].action == EUS_REGEXP_BYTE;
    int *memory = eus_scratch(ctx, most * (1 + m->slots) * sizeof *memory);
    return (ways){memory, memory + most, 0};
}

/* The bytes that a match can start with: all of them, if it can be empty.
 * It leaves its marks in `reached` as -1. */
static eus_byte_set first_bytes(const matcher *m)
{
    eus_byte_set first = {{0}};
    postponed *top = m->stack;
    for (*top++ = (postponed){.step = 0}; top > m->stack;) {
        for (int at = (--top)->step; m->reached[at] >= 0;) {
            m->reached[at] = -1;
            eus_regexp_step step = m->regexp.steps[at];
            if (step.action == EUS_REGEXP_MATCH)
                return (eus_byte_set){{UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX}};
            if (step.action == EUS_REGEXP_EITHER || step.action == EUS_REGEXP_AGAIN)
                *top++ = (postponed){.step = at + step.operand};
            if (step.action != EUS_REGEXP_BYTE)
                at += step.action == EUS_REGEXP_JUMP ? step.operand : 1;
            else
                for (size_t i = 0; i < sizeof first.bits / sizeof *first.bits; i++)
                    first.bits[i] |= m->regexp.sets[step.operand].bits[i];
        }
    }
    return first;
}

static void search(eus_context *ctx, const matcher *m, int position)
{
    ways waiting = new_ways(ctx, m), next = new_ways(ctx, m);
    int *blank = new_integers(ctx, m->slots, -1);
    const eus_byte_set first = first_bytes(m);
    for (;; position++) {
        eus_safepoint(ctx);
        bool at_end = position == m->length, found = m->best[0] >= 0;
        if (!found && (at_end || eus_has_byte(&first, m->text[position])))
            spread(m, &waiting, 0, position, blank);
        if (at_end || (found && !waiting.count))
            return;
        for (int i = 0; i < waiting.count; i++) {
            int at = waiting.steps[i], *row = waiting.rows + (size_t)i * m->slots;
            if (eus_has_byte(&m->regexp.sets[m->regexp.steps[at].operand], m->text[position]) &&
                (m->best[0] < 0 || row[0] <= m->best[0]))
                spread(m, &next, at + 1, position + 1, row);
        }
        ways spent = {waiting.steps, waiting.rows, 0};
        waiting = next;
        next = spent;
    }
}

EUS_DEFUN(
    regexp_spans, "lisp::regexp-spans", "(pattern string start ignore-case &optional whole-only)",
    "(start end) of the first match and then of each group, or nil for one that took no part.")
{
    eus_regexp regexp =
        eus_compile_regexp(ctx, eus_arg_c_string(ctx, args, 0), eus_arg_is_true(args, 3));
    eus_value text = eus_arg_string(ctx, args, 1);
    size_t start = eus_arg_size(ctx, args, 2), length = eus_vector_length(text);
    if (start > length || length >= INT_MAX)
        eus_error(ctx, EUS_ERROR_INDEX, "cannot search a string of %zu bytes from %zu", length,
                  start);
    int slots = eus_arg_is_true(args, 4) ? 2 : 2 * regexp.group_count;
    matcher m = {.regexp = regexp,
                 .text = (const uint8_t *)eus_bytes(text),
                 .length = (int)length,
                 .slots = slots,
                 .reached = new_integers(ctx, regexp.step_count, 0),
                 .stack = eus_scratch(ctx, regexp.step_count * sizeof(postponed)),
                 .best = new_integers(ctx, slots, -1)};
    search(ctx, &m, (int)start);
    eus_list_builder spans = EUS_EMPTY_BUILDER;
    for (const int *span = m.best; m.best[0] >= 0 && span < m.best + slots; span += 2)
        eus_append(ctx, &spans,
                   span[0] < 0 ? EUS_NIL : EUS_LIST(ctx, eus_fixnum(span[0]), eus_fixnum(span[1])));
    return spans.head;
}
