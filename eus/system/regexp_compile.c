/* From a pattern to steps. Jumps are relative, so a repetition is made of plain copies. */
#include "eus/system/regexp.h"

enum { GROUP_LIMIT = 100, STEP_LIMIT = 16384, UNBOUNDED = -1 };

typedef struct compiler {
    eus_context *ctx;
    const char *pattern, *next;
    bool ignore_case;
    int depth, capacity;
    eus_regexp made;
} compiler;

static _Noreturn void refuse(const compiler *c, const char *cause)
{
    eus_error(c->ctx, EUS_ERROR_VALUE, "the regular expression %v is wrong at byte %zu: %s",
              eus_c_string(c->ctx, c->pattern), (size_t)(c->next - c->pattern), cause);
}

static bool accept(compiler *c, char wanted)
{
    bool found = *c->next == wanted;
    c->next += found;
    return found;
}

/* Steps */

static eus_regexp_step *open_gap(compiler *c, int at, int count)
{
    eus_regexp *made = &c->made;
    if (made->step_count + count > STEP_LIMIT)
        refuse(c, "with its repetitions written out it has more than 16384 steps");
    if (made->step_count + count > c->capacity) {
        c->capacity = 2 * (made->step_count + count) + 30;
        eus_regexp_step *larger = eus_scratch(c->ctx, c->capacity * sizeof *larger);
        if (made->step_count)
            memcpy(larger, made->steps, made->step_count * sizeof *larger);
        made->steps = larger;
    }
    memmove(made->steps + at + count, made->steps + at,
            (made->step_count - at) * sizeof *made->steps);
    made->step_count += count;
    return made->steps + at;
}

static void insert(compiler *c, int at, eus_regexp_action action, int operand)
{
    *open_gap(c, at, 1) = (eus_regexp_step){action, operand};
}

static void emit(compiler *c, eus_regexp_action action, int operand)
{
    insert(c, c->made.step_count, action, operand);
}

/* Sets of bytes */

static void add_range(eus_byte_set *set, uint8_t first, uint8_t last)
{
    for (unsigned byte = first; byte <= last; byte++)
        set->bits[byte / 64] |= (uint64_t)1 << byte % 64;
}

/* `ranges` holds the first and the last byte of each. */
static void add_ranges(eus_byte_set *set, const char *ranges)
{
    for (; *ranges; ranges += 2)
        add_range(set, (uint8_t)ranges[0], (uint8_t)ranges[1]);
}

static const char word_ranges[] = "09AZ__az", space_ranges[] = "\t\r  ";

static void emit_set(compiler *c, eus_byte_set set, bool inverted)
{
    for (uint8_t upper = 'A', lower = 'a'; c->ignore_case && upper <= 'Z'; upper++, lower++) {
        if (eus_has_byte(&set, upper) || eus_has_byte(&set, lower)) {
            add_range(&set, upper, upper);
            add_range(&set, lower, lower);
        }
    }
    for (size_t i = 0; inverted && i < sizeof set.bits / sizeof *set.bits; i++)
        set.bits[i] = ~set.bits[i];
    emit(c, EUS_REGEXP_BYTE, c->made.set_count);
    c->made.sets[c->made.set_count++] = set;
}

static void emit_range(compiler *c, uint8_t first, uint8_t last)
{
    eus_byte_set set = {{0}};
    add_range(&set, first, last);
    emit_set(c, set, false);
}

static void add_class(compiler *c, eus_byte_set *set, const char *name, size_t length)
{
    static const char *const classes[][2] = {{"alnum", "09AZaz"},   {"alpha", "AZaz"},
                                             {"blank", "\t\t  "},   {"cntrl", "\1\37\177\177"},
                                             {"digit", "09"},       {"graph", "!~"},
                                             {"lower", "az"},       {"print", " ~"},
                                             {"punct", "!/:@[`{~"}, {"space", space_ranges},
                                             {"upper", "AZ"},       {"xdigit", "09AFaf"}};
    for (size_t i = 0; i < sizeof classes / sizeof *classes; i++) {
        if (strlen(classes[i][0]) != length || memcmp(classes[i][0], name, length) != 0)
            continue;
        add_ranges(set, classes[i][1]);
        if (strcmp(classes[i][0], "cntrl") == 0)
            add_range(set, 0, 0);
        return;
    }
    refuse(c, "there is no such class of characters");
}

/* Gives the byte that a member of a bracket names. A class, which cannot end a range, is added to
 * the set at once and gives -1. */
static int read_member(compiler *c, eus_byte_set *set)
{
    if (!*c->next)
        refuse(c, "a [ is not closed");
    char kind = c->next[1];
    if (*c->next != '[' || !kind || !strchr(":.=", kind))
        return (uint8_t)*c->next++;
    const char *name = c->next + 2, *end = strstr(name, (char[]){kind, ']', '\0'});
    if (!end)
        refuse(c, "a [ is not closed");
    if (kind == ':')
        add_class(c, set, name, (size_t)(end - name));
    else if (end != name + 1)
        refuse(c, "a collating element is one byte");
    else
        add_range(set, (uint8_t)*name, (uint8_t)*name);
    c->next = end + 2;
    return kind == '.' ? (uint8_t)*name : -1;
}

static bool is_at_range(const compiler *c)
{
    return c->next[0] == '-' && c->next[1] != ']';
}

static void compile_bracket(compiler *c)
{
    eus_byte_set set = {{0}};
    bool inverted = accept(c, '^');
    do {
        int first = read_member(c, &set), last = first;
        if (is_at_range(c)) {
            c->next++;
            last = read_member(c, &set);
            if (first < 0 || last < first || is_at_range(c))
                refuse(c, "a range goes from one byte up to another");
        }
        if (first >= 0)
            add_range(&set, (uint8_t)first, (uint8_t)last);
    } while (!accept(c, ']'));
    emit_set(c, set, inverted);
}

/* Expressions */

static void compile_alternatives(compiler *c);

static void compile_group(compiler *c)
{
    int group = c->made.group_count++;
    if (group > GROUP_LIMIT)
        refuse(c, "it has more than 100 groups");
    eus_check_stack(c->ctx);
    emit(c, EUS_REGEXP_SAVE, 2 * group);
    compile_alternatives(c);
    emit(c, EUS_REGEXP_SAVE, 2 * group + 1);
}

/* This and the next give false for a place, which cannot be repeated. */
static bool compile_escape(compiler *c)
{
    static const char places[] = "`'<>bB";
    char letter = *c->next;
    if (!letter)
        refuse(c, "it ends in a backslash");
    if (letter >= '1' && letter <= '9')
        refuse(c, "extended expressions have no back-references");
    c->next++;
    const char *place = strchr(places, letter);
    if (place) {
        emit(c, EUS_REGEXP_PLACE, (int)(place - places));
    } else if (strchr("wWsS", letter)) {
        eus_byte_set set = {{0}};
        add_ranges(&set, strchr("wW", letter) ? word_ranges : space_ranges);
        emit_set(c, set, strchr("WS", letter));
    } else {
        emit_range(c, (uint8_t)letter, (uint8_t)letter);
    }
    return !place;
}

static bool compile_atom(compiler *c)
{
    if (strchr("*+?{", *c->next))
        refuse(c, "there is nothing to repeat");
    uint8_t byte = (uint8_t)*c->next++;
    switch (byte) {
    case '^':
    case '$':
        emit(c, EUS_REGEXP_PLACE, byte == '^' ? EUS_REGEXP_TEXT_START : EUS_REGEXP_TEXT_END);
        return false;
    case '\\':
        return compile_escape(c);
    case '(':
        c->depth++;
        compile_group(c);
        c->depth--;
        if (!accept(c, ')'))
            refuse(c, "a ( is not closed");
        return true;
    case '[':
        compile_bracket(c);
        return true;
    default:
        emit_range(c, byte == '.' ? 1 : byte, byte == '.' ? UINT8_MAX : byte);
        return true;
    }
}

/* Repeats the steps from `start` on. A star is an optional plus, so that a group which matches
 * nothing still takes part once. */
static void repeat(compiler *c, int start, int least, int most)
{
    int length = c->made.step_count - start;
    int copies = most != UNBOUNDED ? most : least ? least : 1;
    if (!copies)
        c->made.step_count = start;
    for (int i = 1; i < copies; i++) {
        eus_regexp_step *copy = open_gap(c, c->made.step_count, length);
        memcpy(copy, c->made.steps + start, length * sizeof *copy);
    }
    if (most == UNBOUNDED)
        emit(c, EUS_REGEXP_AGAIN, -length);
    for (int i = copies; i-- > least;)
        insert(c, start + i * length, EUS_REGEXP_EITHER,
               c->made.step_count - (start + i * length) + 1);
}

static int read_count(compiler *c, int otherwise)
{
    int count = *c->next >= '0' && *c->next <= '9' ? 0 : otherwise;
    for (; *c->next >= '0' && *c->next <= '9'; c->next++)
        count = count > STEP_LIMIT ? count : 10 * count + (*c->next - '0');
    return count;
}

static void compile_repetitions(compiler *c, int start)
{
    while (*c->next && strchr("*+?{", *c->next)) {
        char sign = *c->next++;
        int least = sign == '+', most = sign == '?' ? 1 : UNBOUNDED;
        if (sign == '{') {
            bool empty = *c->next == '}';
            least = read_count(c, 0);
            most = accept(c, ',') ? read_count(c, UNBOUNDED) : least;
            if (empty || !accept(c, '}') || (most != UNBOUNDED && most < least))
                refuse(c, "bounds are written {2}, {2,} or {2,5}");
        }
        repeat(c, start, least, most);
        eus_safepoint(c->ctx);
    }
}

static void compile_sequence(compiler *c)
{
    while (*c->next && *c->next != '|' && !(*c->next == ')' && c->depth)) {
        int start = c->made.step_count;
        if (compile_atom(c))
            compile_repetitions(c, start);
    }
}

static void compile_alternatives(compiler *c)
{
    int start = c->made.step_count;
    compile_sequence(c);
    while (accept(c, '|')) {
        insert(c, start, EUS_REGEXP_EITHER, c->made.step_count - start + 2);
        int jump = c->made.step_count;
        emit(c, EUS_REGEXP_JUMP, 0);
        compile_sequence(c);
        c->made.steps[jump].operand = c->made.step_count - jump;
    }
}

eus_regexp eus_compile_regexp(eus_context *ctx, const char *pattern, bool ignore_case)
{
    /* A copy, which no other thread can make longer than its sets have room for. */
    eus_value own = eus_c_string(ctx, pattern);
    compiler c = {
        .ctx = ctx, .pattern = eus_bytes(own), .next = eus_bytes(own), .ignore_case = ignore_case};
    c.made.sets = eus_scratch(ctx, eus_vector_length(own) * sizeof *c.made.sets);
    add_ranges(&c.made.word, word_ranges);
    compile_group(&c);
    emit(&c, EUS_REGEXP_MATCH, 0);
    return c.made;
}
