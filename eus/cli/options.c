/* The table of options, from which parsing and --help both come. */
#include "eus/cli/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct option option;

struct option {
    const char *name;
    char letter;
    /* What --help calls it; NULL if the option takes none. One in brackets may be left out. */
    const char *value;
    const char *help;
    /* False refuses the value. */
    bool (*apply)(cli_options *options, const option *self, const char *value);
    size_t detail; /* a field's offset, or a flag */
};

static bool set_field(cli_options *options, const option *self, const char *value)
{
    char *field = (char *)options + self->detail;
    if (self->value)
        *(const char **)field = value;
    else
        *(bool *)field = true;
    return true;
}

/* Sets a bool, or a string if the option takes a value. */
#define FIELD(name) set_field, offsetof(cli_options, name)

static bool set_flag(cli_options *options, const option *self, const char *value)
{
    (void)value;
    options->runtime.flags |= self->detail;
    return true;
}

/* The position of a word in "one|two|three", or -1. */
static int choice(const char *choices, const char *word)
{
    for (int position = 0; *choices; position++) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(word) && !strncmp(choices, word, length))
            return position;
        choices += length + (choices[length] == '|');
    }
    return -1;
}

static bool set_collector(cli_options *options, const option *self, const char *value)
{
    int position = choice(self->value, value);
    options->runtime.collector = EUS_GC_STOP + position;
    return position >= 0;
}

static bool set_allocation(cli_options *options, const option *self, const char *value)
{
    int position = choice(self->value, value);
    options->runtime.flags &= ~EUS_ALLOC_GLOBAL;
    options->runtime.flags |= position ? EUS_ALLOC_GLOBAL : 0;
    return position >= 0;
}

static bool set_size(cli_options *options, const option *self, const char *value)
{
    static const char units[] = "KkMmGg";
    if (*value < '0' || *value > '9')
        return false;
    char *end;
    errno = 0;
    size_t number = strtoull(value, &end, 10);
    const char *unit = *end ? strchr(units, *end) : NULL;
    int shift = unit ? 10 + 10 * (int)((unit - units) / 2) : 0;
    *(size_t *)((char *)&options->runtime + self->detail) = number << shift;
    return !errno && number && number <= SIZE_MAX >> shift && !end[unit ? 1 : 0];
}

#define SIZE(name) set_size, offsetof(eus_options, name)

/* Gives -1 unless the text starts with the number of a processor that a mask can hold. */
static int read_processor(const char **text)
{
    size_t digits = strspn(*text, "0123456789");
    long number = digits && digits <= 2 ? strtol(*text, NULL, 10) : -1;
    *text += digits;
    return number < 64 ? (int)number : -1;
}

/* As taskset takes them: "0,2-3". */
static bool set_processors(cli_options *options, const option *self, const char *value)
{
    (void)self;
    options->runtime.processors = 0;
    do {
        int first = read_processor(&value), last = first;
        if (*value == '-') {
            value++;
            last = read_processor(&value);
        }
        if (first < 0 || last < first)
            return false;
        for (int processor = first; processor <= last; processor++)
            options->runtime.processors |= (uint64_t)1 << processor;
    } while (*value++ == ',');
    return !value[-1];
}

static bool set_viewer(cli_options *options, const option *self, const char *value)
{
    (void)self;
    size_t digits = value ? strspn(value, "0123456789") : 0;
    options->viewer = value && !strcmp(value, "off") ? CLI_VIEWER_OFF : CLI_VIEWER_ON;
    options->viewer_port = digits && digits <= 5 ? (int)strtol(value, NULL, 10) : 0;
    return !value || options->viewer == CLI_VIEWER_OFF ||
           (digits && digits <= 5 && !value[digits] && options->viewer_port <= UINT16_MAX);
}

static const option table[] = {
    {"interactive", 'i', NULL, "start the REPL after the files and forms", FIELD(interactive)},
    {"irteus", 0, NULL, "load the installed irteus robot library first", FIELD(irteus)},
    {"ros", 0, NULL, "load the ROS client first, and irteus", FIELD(ros)},
    {"viewer", 0, "[PORT|off]", "serve the viewer's page, also with no terminal", set_viewer, 0},
    {"native", 0, NULL, "compile what is loaded to machine code, and cache that", FIELD(native)},
    {"no-native", 0, NULL, "do not compile hot code in the background", FIELD(no_native)},
    {"auto-native", 0, NULL, "do so even where that is off by default", FIELD(auto_native)},
    {"compile", 0, NULL, "write NAME.so for each file, as compile-file does", FIELD(compile)},
    {"image", 0, "FILE", "start from an image that sys:save wrote", FIELD(image)},
    {"image-name", 0, "NAME", "which of that file's images", FIELD(image_name)},
    {"profile", 0, NULL, "at the end, show time and allocation by function", FIELD(profile)},
    {"profile-stacks", 0, "FILE", "also write time as folded stacks", FIELD(profile_stacks)},
    {"profile-bytes", 0, "FILE", "also write allocation as folded stacks", FIELD(profile_bytes)},
    {"heap-limit", 0, "SIZE", "keep the heap within SIZE, such as 64M or 2G", SIZE(heap_limit)},
    {"heap-reserve", 0, "SIZE", "make SIZE of heap resident at the start", SIZE(heap_reserve)},
    {"stack-size", 0, "SIZE", "give each thread stacks of SIZE", SIZE(stack_size)},
    {"lock-memory", 0, NULL, "keep all memory resident, as mlockall does", FIELD(lock_memory)},
    {"processors", 0, "LIST", "run the runtime's threads there, such as 0,2-3", set_processors, 0},
    {"gc", 0, "stop|new-area|concurrent", "choose the collector", set_collector, 0},
    {"alloc", 0, "local|global", "allocate by thread, or under one mutex", set_allocation, 0},
    {"gc-log", 0, NULL, "write a line for each collection", set_flag, EUS_GC_LOG},
    {"gc-stress", 0, NULL, "collect at every allocation", set_flag, EUS_GC_STRESS},
    {"gc-verify", 0, NULL, "check the heap at every collection", set_flag, EUS_GC_VERIFY},
    {"target", 0, "NAME", "run on an emulated machine", FIELD(target)},
    {"pes", 0, "N", "give the target N processing elements", FIELD(pes)},
    {"transport", 0, "NAME", "choose how the target's elements communicate", FIELD(transport)},
    {"words", 0, "N", "give the target N words of memory for cells", FIELD(cell_words)},
    {"seed", 0, "N", "choose how the target's processors interleave", FIELD(seed)},
    {"evalquote", 0, NULL, "read the target's input as LISP 1.5 doublets", FIELD(evalquote)},
    {"stats", 0, NULL, "write the target's statistics at the end", FIELD(stats)},
    {"help", 'h', NULL, "show this text", FIELD(help)},
    {"version", 0, NULL, "show the version", FIELD(version)},
};

static const option *const table_end = table + sizeof table / sizeof *table;

static bool needs_value(const option *row)
{
    return row->value && row->value[0] != '[';
}

void cli_print_help(void)
{
    puts("Usage: nereus [OPTION]... [FILE | '(FORM)']... [-- ARGUMENT...]\n"
         "Loads the files and evaluates the forms in order. With none, starts the REPL.\n"
         "After a file, an option that is not one of these also starts the arguments.\n");
    for (const option *row = table; row < table_end; row++) {
        int width = row->letter ? printf("  -%c, ", row->letter) : printf("%6s", "");
        width += printf("--%s", row->name);
        if (row->value)
            width += needs_value(row) ? printf("=%s", row->value) : printf("[=%s", row->value + 1);
        printf("%*s  %s\n", width < 35 ? 35 - width : 0, "", row->help);
    }
    puts("\nA program finds its arguments in lisp::*eustop-argument*. See also nereus(1).");
}

static const option *find_option(const char *word)
{
    size_t length = strcspn(word, "=");
    for (const option *row = table; row < table_end; row++) {
        if (word[1] == '-'
                ? length == 2 + strlen(row->name) && !strncmp(word + 2, row->name, length - 2)
                : word[1] == row->letter && !word[2])
            return row;
    }
    return NULL;
}

/* Takes an option's value from after "=", or else from the next word. */
static bool parse_option(char ***next, cli_options *options)
{
    const char *word = *(*next)++;
    const option *row = find_option(word);
    const char *value = strchr(word, '=');
    if (value)
        value++;
    else if (row && needs_value(row) && **next)
        value = *(*next)++;

    if (!row)
        fprintf(stderr, "nereus: unknown option %s (a program's own follow its file)\n", word);
    else if (value && !row->value)
        fprintf(stderr, "nereus: --%s takes no value\n", row->name);
    else if (!value && needs_value(row))
        fprintf(stderr, "nereus: --%s wants %s\n", row->name, row->value);
    else if (!row->apply(options, row, value))
        fprintf(stderr, "nereus: --%s wants %s, got \"%s\"\n", row->name, row->value, value);
    else
        return true;
    fputs("Try nereus --help.\n", stderr);
    return false;
}

/* What is wrong with the options taken together, or NULL. */
static const char *find_flaw(const cli_options *options)
{
    const eus_options *runtime = &options->runtime;
    long processors = sysconf(_SC_NPROCESSORS_CONF);
    if (runtime->heap_limit && runtime->heap_reserve > runtime->heap_limit)
        return "--heap-reserve cannot be more than --heap-limit";
    if (runtime->stack_size && runtime->stack_size < EUS_LEAST_STACK)
        return "--stack-size wants at least 256K";
    if (processors < 64 && runtime->processors >> processors)
        return "--processors names one that this machine does not have";
    if (options->compile && !options->job_count)
        return "--compile wants a file";
    if (options->image_name && !options->image)
        return "--image-name needs --image";
    if (!options->target && (options->pes || options->transport || options->stats))
        return "--pes, --transport and --stats want a --target";
    if (!options->target && (options->cell_words || options->seed || options->evalquote))
        return "--words, --seed and --evalquote want a --target";
    return NULL;
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1];
}

/* Whether one of the words before any "--" is that option. */
static bool option_follows(char *const *words, const char *name)
{
    for (; *words && strcmp(*words, "--") != 0; words++) {
        const option *row = is_option(*words) ? find_option(*words) : NULL;
        if (row && !strcmp(row->name, name))
            return true;
    }
    return false;
}

/* Whether the option at the head of `words`, which follows a file, is meant for that program: it is
 * unknown, or a controller's, or it is a target's and there is no target. Many programs have a
 * --seed or a --processors of their own. */
static bool is_for_program(char *const *words, const cli_options *options)
{
    const option *row = find_option(*words);
    if (!row)
        return !options->compile;
    if (choice("heap-reserve|stack-size|lock-memory|processors", row->name) >= 0)
        return true;
    return choice("pes|transport|words|seed|evalquote|stats", row->name) >= 0 && !options->target &&
           !option_follows(words, "target");
}

bool cli_is_form(const char *job)
{
    return job[strspn(job, " \t\n")] == '(';
}

bool cli_parse_options(int argc, char **argv, cli_options *options)
{
    *options = (cli_options){.words = argv, .word_count = argc > 0};
    const char *viewer = getenv("NEREUS_VIEWER");
    if (viewer && *viewer && !set_viewer(options, NULL, viewer)) {
        fprintf(stderr, "nereus: NEREUS_VIEWER wants a port or off, got \"%s\"\n", viewer);
        return false;
    }
    options->name = argc > 0 ? cli_find_name(argv[0]) : NULL;
    if (options->name) {
        options->word_count = argc;
        return true;
    }
    char **next = argv + options->word_count;
    bool after_file = false;
    while (*next) {
        if (!strcmp(*next, "--")) {
            next++;
            break;
        }
        if (!is_option(*next)) {
            after_file |= !cli_is_form(*next);
            argv[options->word_count++] = *next++;
            options->job_count++;
        } else if (after_file && is_for_program(next, options)) {
            break;
        } else if (!parse_option(&next, options)) {
            return false;
        }
    }
    while (*next)
        argv[options->word_count++] = *next++;
    const char *flaw = find_flaw(options);
    if (flaw)
        fprintf(stderr, "nereus: %s\n", flaw);
    return !flaw;
}
