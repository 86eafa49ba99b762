/* A package's table is no base_map because it is a traced heap object, is keyed by text and is read
 * without a lock. */
#include "eus/core/package.h"

#include "eus/core/additions.h"
#include "eus/core/control.h"
#include "eus/core/error.h"
#include "eus/core/registry.h"

typedef struct package_state {
    eus_value all, lisp, keyword, current_variable;
    eus_value by_name; /* a table like a package's, of packages by their names */
    eus_value lock;
} package_state;

EUS_STATE(packages, .size = sizeof(package_state), .roots = 5);

static package_state *state_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, packages);
}

/* A table is a vector with linear probing: pairs of a tag and a symbol, then the number of pairs in
 * use. A tag is the name's hash and the status bits, or nil where no symbol ever stood. A pair is
 * never used for a second symbol and its tag is written last, so readers need no lock. */

enum { PRESENT = 1, EXTERNAL = 2, STATUS = PRESENT | EXTERNAL };
enum { SMALL_TABLE = 32, LARGE_TABLE = 4096 };

/* The lists in a package's slots are open to Lisp, which could make them circular. */
enum { LIST_LIMIT = 1 << 16 };

#define FOR_EACH_IN(rest, list)                                                                    \
    for (eus_value rest = (list), rest##_count = 0;                                                \
         eus_is_cons(rest) && rest##_count < LIST_LIMIT; rest = eus_cdr(rest), rest##_count++)

typedef struct name_key {
    const char *bytes;
    size_t length;
    uint64_t hash; /* the status bits are clear */
} name_key;

typedef struct entry {
    eus_value table, symbol; /* the symbol is EUS_ABSENT if the name was not found */
    size_t index;            /* of its tag, or else of the free pair where the search ended */
    uint64_t tag;
} entry;

static name_key key_of(const char *bytes, size_t length)
{
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (uint8_t)bytes[i]) * 16777619U;
    return (name_key){bytes, length, (uint64_t)(hash ^ hash >> 15) << 2};
}

static name_key key_of_symbol(eus_context *ctx, eus_value symbol)
{
    eus_value name = eus_symbol_name(ctx, symbol);
    return key_of(eus_bytes(name), eus_vector_length(name));
}

static bool spells(eus_value string, const char *bytes, size_t length)
{
    return eus_is_string(string) && eus_vector_length(string) == length &&
           memcmp(eus_bytes(string), bytes, length) == 0;
}

static eus_value make_table(eus_context *ctx, size_t pairs)
{
    eus_value table = eus_make_vector(ctx, EUS_CLASS_VECTOR, 2 * pairs + 1);
    eus_set_element(ctx, table, 2 * pairs, eus_fixnum(0));
    return table;
}

static size_t pairs_end(eus_value table)
{
    return eus_vector_length(table) - 1;
}

static uint64_t tag_at(eus_value table, size_t index)
{
    eus_value tag = eus_element(table, index);
    return tag == EUS_NIL ? 0 : (uint64_t)eus_fixnum_value(tag);
}

static entry look_up(const eus_context *ctx, eus_value package, const name_key *key)
{
    eus_value table = eus_slot(package, EUS_PACKAGE_TABLE);
    if (table == EUS_NIL) /* made by `instantiate`, and still empty */
        return (entry){table, EUS_ABSENT, 0, 0};
    size_t mask = pairs_end(table) - 2;
    for (size_t index = key->hash >> 1 & mask;; index = (index + 2) & mask) {
        eus_value word = eus_element(table, index);
        if (word == EUS_NIL)
            return (entry){table, EUS_ABSENT, index, 0};
        uint64_t tag = (uint64_t)eus_fixnum_value(word);
        if ((tag & ~(uint64_t)EXTERNAL) != (key->hash | PRESENT))
            continue;
        eus_value symbol =
            __atomic_load_n((eus_value *)eus_vector_data(table) + index + 1, __ATOMIC_ACQUIRE);
        if (spells(eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_NAME), key->bytes,
                   key->length))
            return (entry){table, symbol, index, tag};
    }
}

static void put(eus_context *ctx, eus_value table, uint64_t tag, eus_value symbol)
{
    size_t end = pairs_end(table);
    size_t index = (tag >> 2 << 1) & (end - 2);
    while (eus_element(table, index) != EUS_NIL)
        index = (index + 2) & (end - 2);
    eus_set_element(ctx, table, index + 1, symbol);
    eus_set_element(ctx, table, index, eus_fixnum((int64_t)tag));
    eus_set_element(ctx, table, end, eus_element(table, end) + eus_fixnum(1));
}

/* The table, or one without its removed symbols if it is half full. */
static eus_value with_room(eus_context *ctx, eus_value table)
{
    size_t end = table == EUS_NIL ? 0 : pairs_end(table);
    if (end && (size_t)eus_fixnum_value(eus_element(table, end)) < end / 4)
        return table;
    size_t present = 0, pairs = SMALL_TABLE;
    for (size_t index = 0; index < end; index += 2)
        present += tag_at(table, index) & PRESENT;
    while (pairs < 4 * present)
        pairs *= 2;
    eus_value rebuilt = make_table(ctx, pairs);
    for (size_t index = 0; index < end; index += 2) {
        if (tag_at(table, index) & PRESENT)
            put(ctx, rebuilt, tag_at(table, index), eus_element(table, index + 1));
    }
    return rebuilt;
}

static void adjust_count(eus_context *ctx, eus_value package, size_t slot, int change)
{
    eus_value count = eus_slot(package, slot);
    if (change && eus_is_fixnum(count))
        eus_set_slot(ctx, package, slot, count + eus_fixnum(change));
}

static void count_change(eus_context *ctx, eus_value package, uint64_t from, uint64_t to)
{
    adjust_count(ctx, package, EUS_PACKAGE_INTSYMCOUNT, !!(to & PRESENT) - !!(from & PRESENT));
    adjust_count(ctx, package, EUS_PACKAGE_SYMCOUNT, !!(to & EXTERNAL) - !!(from & EXTERNAL));
}

static eus_value home_of(const eus_context *ctx, eus_value symbol)
{
    return eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_PACKAGE);
}

static void set_home(eus_context *ctx, eus_value symbol, eus_value package)
{
    eus_set_slot(ctx, eus_symbol_cell(ctx, symbol), EUS_SYMBOL_PACKAGE, package);
}

/* Gives the symbol that the name means there afterwards. */
static eus_value enter(eus_context *ctx, eus_value package, const name_key *key, eus_value symbol,
                       unsigned status)
{
    eus_value *lock = &state_of(ctx)->lock;
    eus_lock(ctx, lock);
    eus_value present = look_up(ctx, package, key).symbol;
    if (present == EUS_ABSENT) {
        eus_value table = with_room(ctx, eus_slot(package, EUS_PACKAGE_TABLE));
        eus_set_slot(ctx, package, EUS_PACKAGE_TABLE, table);
        if (home_of(ctx, symbol) == EUS_NIL)
            set_home(ctx, symbol, package);
        put(ctx, table, key->hash | status, symbol);
        count_change(ctx, package, 0, status);
        present = symbol;
    }
    eus_unlock(ctx, lock);
    return present;
}

/* Gives false if the symbol is not present. */
static bool set_status(eus_context *ctx, eus_value package, eus_value symbol, unsigned status)
{
    name_key key = key_of_symbol(ctx, symbol);
    eus_value *lock = &state_of(ctx)->lock;
    eus_lock(ctx, lock);
    entry found = look_up(ctx, package, &key);
    if (found.symbol == symbol) {
        eus_set_element(ctx, found.table, found.index, eus_fixnum((int64_t)(key.hash | status)));
        count_change(ctx, package, found.tag, status);
    }
    eus_unlock(ctx, lock);
    if (found.symbol != symbol)
        return false;
    if (home_of(ctx, symbol) == package) {
        if (status & EXTERNAL)
            eus_declare_symbol(ctx, symbol, EUS_EXTERNAL);
        else
            eus_clear_symbol_flags(ctx, symbol, EUS_EXTERNAL);
        if (!status)
            set_home(ctx, symbol, EUS_NIL);
    }
    return true;
}

/* Symbols */

static eus_value find_external(const eus_context *ctx, eus_value package, const name_key *key)
{
    entry found = look_up(ctx, package, key);
    return found.tag & EXTERNAL ? found.symbol : EUS_ABSENT;
}

static eus_value find_accessible(const eus_context *ctx, eus_value package, const name_key *key)
{
    eus_value symbol = look_up(ctx, package, key).symbol;
    FOR_EACH_IN (rest, eus_slot(package, EUS_PACKAGE_USE)) {
        if (symbol != EUS_ABSENT)
            break;
        eus_value used = eus_car(rest);
        if (eus_has_kind(used, EUS_KIND_PACKAGE))
            symbol = find_external(ctx, used, key);
    }
    return symbol;
}

eus_value eus_find_accessible(eus_context *ctx, eus_value package, const char *name, size_t length)
{
    name_key key = key_of(name, length);
    return find_accessible(ctx, package, &key);
}

eus_value eus_find_external(eus_context *ctx, eus_value package, const char *name, size_t length)
{
    name_key key = key_of(name, length);
    return find_external(ctx, package, &key);
}

eus_value eus_find_present(eus_context *ctx, eus_value package, const char *name, size_t length)
{
    name_key key = key_of(name, length);
    return look_up(ctx, package, &key).symbol;
}

eus_value eus_intern(eus_context *ctx, eus_value package, const char *name, size_t length)
{
    name_key key = key_of(name, length);
    eus_value symbol = find_accessible(ctx, package, &key);
    if (symbol != EUS_ABSENT)
        return eus_inherit(ctx, package, symbol);
    symbol = eus_make_symbol(ctx, eus_make_string(ctx, name, length));
    if (package != state_of(ctx)->keyword)
        return enter(ctx, package, &key, symbol, PRESENT);
    eus_set_slot(ctx, symbol, EUS_SYMBOL_VALUE, symbol);
    eus_declare_symbol(ctx, symbol, EUS_CONSTANT | EUS_EXTERNAL);
    return enter(ctx, package, &key, symbol, PRESENT | EXTERNAL);
}

eus_value eus_import(eus_context *ctx, eus_value package, eus_value symbol)
{
    if (!eus_has_kind(eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_NAME), EUS_KIND_STRING))
        eus_error(ctx, EUS_ERROR_PACKAGE, "a symbol that has no name cannot enter a package");
    name_key key = key_of_symbol(ctx, symbol);
    return enter(ctx, package, &key, symbol, PRESENT);
}

void eus_export(eus_context *ctx, eus_value package, eus_value symbol)
{
    while (!set_status(ctx, package, symbol, PRESENT | EXTERNAL)) {
        eus_value present = eus_import(ctx, package, symbol);
        if (present != symbol)
            eus_error(ctx, EUS_ERROR_PACKAGE, "symbol conflict: cannot export %v in place of %v",
                      symbol, present);
    }
}

void eus_unexport(eus_context *ctx, eus_value package, eus_value symbol)
{
    eus_touch(ctx, symbol);
    set_status(ctx, package, symbol, PRESENT);
}

bool eus_unintern(eus_context *ctx, eus_value package, eus_value symbol)
{
    return set_status(ctx, package, symbol, 0);
}

eus_value eus_package_symbols(eus_context *ctx, eus_value package, bool only_external)
{
    eus_value table = eus_slot(package, EUS_PACKAGE_TABLE);
    eus_value symbols = EUS_NIL;
    for (size_t index = 0; table != EUS_NIL && index < pairs_end(table); index += 2) {
        if (tag_at(table, index) & (only_external ? EXTERNAL : PRESENT))
            symbols = eus_cons(ctx, eus_element(table, index + 1), symbols);
    }
    return symbols;
}

eus_value eus_intern_spelled(eus_context *ctx, const char *spelling, bool defining)
{
    size_t length = strlen(spelling);
    char text[length + 1];
    for (size_t i = 0; i <= length; i++)
        text[i] = spelling[i] >= 'a' && spelling[i] <= 'z' ? spelling[i] - 'a' + 'A' : spelling[i];

    eus_value package = state_of(ctx)->lisp;
    const char *name = text;
    char *colon = strchr(text, ':');
    if (colon) {
        name = colon + 1;
        if (*name == ':') {
            name++;
            defining = false;
        }
        *colon = '\0';
        package = colon == text ? state_of(ctx)->keyword : eus_ensure_package(ctx, text);
    }
    eus_value symbol = eus_intern(ctx, package, name, length - (size_t)(name - text));
    if (defining)
        eus_export(ctx, package, symbol);
    return symbol;
}

/* Packages */

eus_value eus_all_packages(eus_context *ctx)
{
    return mem_load(&state_of(ctx)->all);
}

eus_value eus_keyword_package(eus_context *ctx)
{
    return state_of(ctx)->keyword;
}

eus_value eus_current_package(eus_context *ctx)
{
    eus_value variable = state_of(ctx)->current_variable;
    eus_value package = eus_symbol_value(ctx, variable);
    if (likely(eus_has_kind(package, EUS_KIND_PACKAGE)))
        return package;
    /* Without a package nothing more could be read, not even a form that repairs it. */
    eus_set_symbol_value(ctx, variable, eus_ensure_package(ctx, "USER"));
    eus_error(ctx, EUS_ERROR_PACKAGE, "*package* held no package and is now USER");
}

static bool has_name(eus_value package, const char *name, size_t length)
{
    FOR_EACH_IN (names, eus_slot(package, EUS_PACKAGE_NAMES)) {
        if (spells(eus_car(names), name, length))
            return true;
    }
    return false;
}

/* The package that was given the name and still has it, or nil. */
static eus_value owner_of(eus_context *ctx, const char *name, size_t length)
{
    eus_value table = mem_load(&state_of(ctx)->by_name);
    uint64_t tag = key_of(name, length).hash | PRESENT;
    size_t mask = table == EUS_NIL ? 0 : pairs_end(table) - 2;
    for (size_t index = tag >> 1 & mask; mask && tag_at(table, index); index = (index + 2) & mask) {
        eus_value package =
            __atomic_load_n((eus_value *)eus_vector_data(table) + index + 1, __ATOMIC_ACQUIRE);
        if (tag_at(table, index) == tag && package != EUS_NIL && has_name(package, name, length))
            return package;
    }
    return EUS_NIL;
}

/* The search finds a name that a program has put into the slot itself. */
eus_value eus_find_package(eus_context *ctx, const char *name, size_t length)
{
    eus_value found = owner_of(ctx, name, length);
    for (eus_value all = eus_all_packages(ctx); found == EUS_NIL && all != EUS_NIL;
         all = eus_cdr(all))
        if (has_name(eus_car(all), name, length))
            found = eus_car(all);
    return found;
}

static void note_name(eus_context *ctx, eus_value name, eus_value package)
{
    package_state *state = state_of(ctx);
    mem_store_root(&ctx->mutator, &state->by_name, with_room(ctx, state->by_name));
    put(ctx, state->by_name, key_of(eus_bytes(name), eus_vector_length(name)).hash | PRESENT,
        package);
}

/* Gives a name that some other package has, and then changes nothing; or else nil. */
static eus_value claim_names(eus_context *ctx, eus_value package, eus_value names, bool is_new)
{
    package_state *state = state_of(ctx);
    eus_value taken = EUS_NIL;
    eus_lock(ctx, &state->lock);
    FOR_EACH_IN (rest, names) {
        eus_value name = eus_car(rest);
        eus_value owner = owner_of(ctx, eus_bytes(name), eus_vector_length(name));
        if (owner != EUS_NIL && owner != package)
            taken = name;
    }
    if (taken == EUS_NIL) {
        FOR_EACH_IN (rest, names)
            note_name(ctx, eus_car(rest), package);
        eus_set_slot(ctx, package, EUS_PACKAGE_NAMES, names);
        if (is_new)
            mem_store_root(&ctx->mutator, &state->all, eus_cons(ctx, package, state->all));
    }
    eus_unlock(ctx, &state->lock);
    return taken;
}

static void refuse_if_taken(eus_context *ctx, eus_value taken)
{
    if (taken != EUS_NIL)
        eus_error(ctx, EUS_ERROR_PACKAGE, "a package named %v exists already", taken);
}

static eus_value new_package(eus_context *ctx)
{
    eus_value package = eus_make_instance(ctx, EUS_CLASS_PACKAGE);
    eus_set_slot(ctx, package, EUS_PACKAGE_SYMCOUNT, eus_fixnum(0));
    eus_set_slot(ctx, package, EUS_PACKAGE_INTSYMCOUNT, eus_fixnum(0));
    return package;
}

eus_value eus_make_package(eus_context *ctx, eus_value names)
{
    eus_value package = new_package(ctx);
    refuse_if_taken(ctx, claim_names(ctx, package, names, true));
    return package;
}

void eus_rename_package(eus_context *ctx, eus_value package, eus_value names)
{
    refuse_if_taken(ctx, claim_names(ctx, package, names, false));
}

eus_value eus_ensure_package(eus_context *ctx, const char *name)
{
    eus_value package;
    while ((package = eus_find_package(ctx, name, strlen(name))) == EUS_NIL) {
        package = new_package(ctx);
        if (claim_names(ctx, package, EUS_LIST(ctx, eus_c_string(ctx, name)), true) == EUS_NIL)
            eus_use_package(ctx, package, state_of(ctx)->lisp);
    }
    return package;
}

/* Gives a slot a new list, with or without `item`: a reader may still be walking the old one. */
static void set_membership(eus_context *ctx, eus_value package, size_t slot, eus_value item,
                           bool member)
{
    eus_list_builder others = EUS_EMPTY_BUILDER;
    FOR_EACH_IN (rest, eus_slot(package, slot)) {
        if (eus_car(rest) != item)
            eus_append(ctx, &others, eus_car(rest));
        else if (member)
            return;
    }
    eus_set_slot(ctx, package, slot, member ? eus_cons(ctx, item, others.head) : others.head);
}

static void set_use(eus_context *ctx, eus_value user, eus_value used, bool uses)
{
    eus_lock(ctx, &state_of(ctx)->lock);
    /* The second list may be long, and has the user only if the first has what it uses. */
    if (uses && !eus_uses_package(user, used))
        eus_set_slot(ctx, used, EUS_PACKAGE_USED_BY,
                     eus_cons(ctx, user, eus_slot(used, EUS_PACKAGE_USED_BY)));
    else
        set_membership(ctx, used, EUS_PACKAGE_USED_BY, user, uses);
    set_membership(ctx, user, EUS_PACKAGE_USE, used, uses);
    eus_unlock(ctx, &state_of(ctx)->lock);
}

bool eus_uses_package(eus_value user, eus_value used)
{
    FOR_EACH_IN (rest, eus_slot(user, EUS_PACKAGE_USE)) {
        if (eus_car(rest) == used)
            return true;
    }
    return false;
}

void eus_use_package(eus_context *ctx, eus_value user, eus_value used)
{
    if (user != used)
        set_use(ctx, user, used, true);
}

void eus_unuse_package(eus_context *ctx, eus_value user, eus_value used)
{
    set_use(ctx, user, used, false);
}

/* `names` are parted by spaces. The room spares the start-up path most rebuilding. */
static eus_value standard_package(eus_context *ctx, const char *names, size_t room, eus_value used)
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    while (*names) {
        size_t length = strcspn(names, " ");
        eus_append(ctx, &list, eus_make_string(ctx, names, length));
        names += length + (names[length] == ' ');
    }
    eus_value package = eus_make_package(ctx, list.head);
    eus_set_slot(ctx, package, EUS_PACKAGE_TABLE, make_table(ctx, room));
    if (used != EUS_NIL)
        eus_use_package(ctx, package, used);
    return package;
}

void eus_open_packages(eus_context *ctx)
{
    package_state *state = state_of(ctx);
    eus_value lisp = state->lisp = standard_package(ctx, "LISP", 2 * LARGE_TABLE, EUS_NIL);
    state->keyword = standard_package(ctx, "KEYWORD", LARGE_TABLE / 2, EUS_NIL);
    eus_value user = standard_package(ctx, "USER", LARGE_TABLE / 16, lisp);
    eus_value system = standard_package(ctx, "SYSTEM SI SYS", LARGE_TABLE / 8, lisp);
    eus_value unix_calls = standard_package(ctx, "UNIX", LARGE_TABLE / 8, lisp);
    eus_use_package(ctx, user, standard_package(ctx, "GEOMETRY GEO", LARGE_TABLE / 2, lisp));
    standard_package(ctx, "COMPILER COMP", SMALL_TABLE, lisp);
    /* Empty, so that programs which mention them in code that never runs can be read. */
    standard_package(ctx, "X", SMALL_TABLE, lisp);
    standard_package(ctx, "IMAGE IMG IP", SMALL_TABLE, lisp);
    eus_use_package(ctx, user, standard_package(ctx, "HELP", SMALL_TABLE, lisp));

    eus_export(ctx, lisp, EUS_NIL);
    eus_export(ctx, lisp, EUS_T);
    state->current_variable = eus_define_variable(ctx, "*package*", lisp);
    eus_define_constant(ctx, "*lisp-package*", lisp);
    eus_define_constant(ctx, "*keyword-package*", state->keyword);
    eus_define_constant(ctx, "*user-package*", user);
    eus_define_constant(ctx, "*system-package*", system);
    eus_define_constant(ctx, "*unix-package*", unix_calls);
}
