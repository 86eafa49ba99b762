#include "eus/compile/scope.h"

/* A chunk just fills one of the heap's sizes. */
enum { CHUNK_BYTES = 5560, MENTION_BUDGET = 1 << 16, FEW_CAPTURES = 16 };

eus_value eus_keep(eus_unit *unit, eus_value value)
{
    if (mem_is_reference(value))
        unit->kept = eus_cons(unit->ctx, value, unit->kept);
    return value;
}

eus_value eus_tree_memory(eus_context *ctx)
{
    return eus_object((mem_word *)eus_scratch(ctx, CHUNK_BYTES) - 1);
}

void eus_open_unit(eus_context *ctx, eus_unit *unit, eus_value memory)
{
    memset(unit, 0, offsetof(eus_unit, first_chunk));
    unit->ctx = ctx;
    unit->kept = unit->missing = unit->assumed = unit->inlined = EUS_NIL;
    unit->form = unit->located = unit->within = EUS_NIL;
    unit->own_functions = unit->own_macros = unit->own_specials = EUS_NIL;
    unit->lasting = memory != EUS_NIL;
    unit->free = (char *)(unit->lasting ? mem_referent(memory)->words : unit->first_chunk);
    unit->end = unit->free + (unit->lasting ? CHUNK_BYTES : sizeof unit->first_chunk);
    eus_keep(unit, memory);
}

void *eus_unit_allocate(eus_unit *unit, size_t bytes)
{
    bytes = (bytes + 7) & ~(size_t)7;
    if (bytes > (size_t)(unit->end - unit->free)) {
        size_t size = bytes > CHUNK_BYTES ? bytes : CHUNK_BYTES;
        char *chunk = eus_scratch(unit->ctx, size);
        eus_keep(unit, eus_object((mem_word *)chunk - 1));
        unit->free = chunk;
        unit->end = chunk + size;
    }
    void *memory = memset(unit->free, 0, bytes);
    unit->free += bytes;
    return memory;
}

void eus_unit_reserve(eus_unit *unit, base_map *map)
{
    if (base_map_has_room(map, 1))
        return;
    size_t capacity = base_map_capacity_for(2 * map->count + 1);
    base_map_move(map, eus_unit_allocate(unit, capacity * sizeof(base_map_entry)), capacity);
}

void eus_assume(eus_unit *unit, eus_value symbol)
{
    eus_value *recent = &unit->recent[(symbol >> 3) % (sizeof unit->recent / sizeof symbol)];
    if (*recent == symbol)
        return;
    *recent = symbol;
    if (!eus_symbol_is(unit->ctx, symbol, EUS_ASSUMED))
        eus_declare_symbol(unit->ctx, symbol, EUS_ASSUMED);
    unit->assumed = eus_cons(unit->ctx, symbol, unit->assumed);
}

eus_local *eus_make_local(eus_unit *unit, eus_value name)
{
    eus_local *local = eus_unit_allocate(unit, sizeof *local);
    local->name = eus_keep(unit, name);
    local->type = EUS_NIL;
    local->within = unit->within;
    local->owner = unit->lambda;
    return local;
}

eus_scope_entry *eus_extend_scope(eus_unit *unit, eus_scope_kind kind, eus_value name,
                                  eus_local *local)
{
    eus_scope_entry *entry = eus_unit_allocate(unit, sizeof *entry);
    if (!local || local->name != name)
        eus_keep(unit, name);
    if (unit->scope)
        *entry = (eus_scope_entry){.method = unit->scope->method,
                                   .operator_entry = unit->scope->operator_entry};
    entry->kind = kind;
    entry->name = name;
    entry->detail = EUS_NIL;
    entry->local = local;
    entry->outer = unit->scope;
    entry->depth = eus_scope_depth(unit->scope) + 1;
    if (kind == EUS_SCOPE_SLOTS)
        entry->method = entry;
    if (kind == EUS_SCOPE_FUNCTION || kind == EUS_SCOPE_MACRO)
        entry->operator_entry = entry;
    unit->scope = entry;
    return entry;
}

/* A tag's name may be the fixnum 0, which no key may be. */
static const void **innermost_named(eus_unit *unit, eus_value name)
{
    eus_unit_reserve(unit, &unit->names);
    return &base_map_enter(&unit->names, name + 1)->pointer;
}

/* Takes out the entries whose scope has ended, and puts in the new ones, outermost first. */
static void update_index(eus_unit *unit)
{
    const eus_scope_entry *old = unit->indexed, *new = unit->scope, *waiting = NULL;
    while (old != new) {
        if (eus_scope_depth(old) >= eus_scope_depth(new)) {
            *innermost_named(unit, old->name) = old->namesake;
            old = old->outer;
        } else {
            ((eus_scope_entry *)new)->namesake = waiting;
            waiting = new;
            new = new->outer;
        }
    }
    while (waiting) {
        eus_scope_entry *entry = (eus_scope_entry *)waiting;
        const void **innermost = innermost_named(unit, entry->name);
        waiting = entry->namesake;
        entry->namesake = *innermost;
        *innermost = entry;
    }
    unit->indexed = unit->scope;
}

const eus_scope_entry *eus_find_entry(eus_unit *unit, eus_value name, eus_scope_kind kind,
                                      eus_scope_kind other_kind)
{
    const eus_scope_entry *entry = unit->scope;
    bool deep = eus_scope_depth(entry) > EUS_SHALLOW_SCOPE;
    if (deep) {
        update_index(unit);
        entry = base_map_probe(&unit->names, name + 1)->pointer;
    }
    while (entry && (entry->name != name || (entry->kind != kind && entry->kind != other_kind)))
        entry = deep ? entry->namesake : entry->outer;
    return entry;
}

int eus_capture_index(const eus_lambda *lambda, const eus_local *local)
{
    if (lambda->capture_positions.count)
        return (int)base_map_get(&lambda->capture_positions, (uint64_t)local) - 1;
    for (size_t i = 0; i < lambda->capture_count; i++)
        if (lambda->captures[i] == local)
            return (int)i;
    return -1;
}

static void add_capture(eus_unit *unit, eus_lambda *lambda, eus_local *local)
{
    size_t count = lambda->capture_count;
    if ((count & (count - 1)) == 0) {
        eus_local **larger = eus_unit_allocate(unit, (count ? 2 * count : 1) * sizeof *larger);
        for (size_t i = 0; i < count; i++)
            larger[i] = lambda->captures[i];
        lambda->captures = larger;
    }
    lambda->captures[lambda->capture_count++] = local;
    base_map *positions = &lambda->capture_positions;
    while (count >= FEW_CAPTURES && positions->count <= count) {
        eus_unit_reserve(unit, positions);
        base_map_entry *entry =
            base_map_enter(positions, (uint64_t)lambda->captures[positions->count]);
        entry->value = positions->count;
    }
}

void eus_capture(eus_unit *unit, eus_lambda *lambda, eus_local *local)
{
    local->used = true;
    local->reads++;
    for (; lambda != local->owner && eus_capture_index(lambda, local) < 0;
         lambda = lambda->parent) {
        local->captured = true;
        add_capture(unit, lambda, local);
    }
}

/* Scopes as data */

static eus_value keyword_of(eus_context *ctx, eus_scope_kind kind)
{
    const eus_value keywords[EUS_SCOPE_KINDS] = {
        EUS_KNOWN(ctx, ":variable"), EUS_KNOWN(ctx, ":special"), EUS_KNOWN(ctx, ":slots"),
        EUS_KNOWN(ctx, ":function"), EUS_KNOWN(ctx, ":macro"),   EUS_KNOWN(ctx, ":block"),
        EUS_KNOWN(ctx, ":tag")};
    return keywords[kind];
}

static eus_scope_kind kind_of(eus_context *ctx, eus_value keyword)
{
    eus_scope_kind kind = 0;
    while (kind < EUS_SCOPE_KINDS && keyword_of(ctx, kind) != keyword)
        kind++;
    return kind;
}

eus_value eus_template_for(eus_unit *unit, const eus_lambda *lambda)
{
    eus_context *ctx = unit->ctx;
    eus_list_builder scope = EUS_EMPTY_BUILDER;
    for (const eus_scope_entry *entry = lambda->scope; entry; entry = entry->outer) {
        eus_value capture = EUS_NIL;
        if (entry->local) {
            int index = eus_capture_index(lambda, entry->local);
            /* A method's class stays known to a lambda that has no use for the receiver. */
            if (index < 0 && (entry->kind != EUS_SCOPE_SLOTS || !lambda->body))
                continue;
            if (index >= 0)
                capture = eus_fixnum(2 * index + eus_is_boxed(entry->local));
        }
        eus_append(
            ctx, &scope,
            EUS_LIST(ctx, keyword_of(ctx, entry->kind), entry->name, entry->detail, capture));
    }
    return eus_make_template(ctx, lambda->name, lambda->source, scope.head, lambda->class_object,
                             lambda->flags);
}

static eus_local *outer_local(eus_unit *unit, eus_value capture)
{
    eus_lambda *lambda = unit->lambda;
    size_t index = (size_t)eus_fixnum_value(capture) / 2;
    while (lambda->capture_count <= index) {
        eus_local *local = eus_make_local(unit, EUS_NIL);
        local->owner = NULL;
        local->captured = true;
        add_capture(unit, lambda, local);
    }
    lambda->captures[index]->assigned = eus_fixnum_value(capture) % 2;
    return lambda->captures[index];
}

void eus_restore_scope(eus_unit *unit, eus_value description)
{
    if (description == EUS_NIL)
        return;
    eus_check_stack(unit->ctx);
    eus_restore_scope(unit, eus_cdr(description));
    eus_value row = eus_car(description), capture = eus_third(eus_cdr(row));
    eus_scope_kind kind = kind_of(unit->ctx, eus_car(row));
    eus_local *local = capture == EUS_NIL ? NULL : outer_local(unit, capture);
    if (local && kind == EUS_SCOPE_VARIABLE)
        local->name = eus_second(row);
    eus_extend_scope(unit, kind, eus_second(row), local)->detail = eus_third(row);
}

static bool fits_entry(eus_context *ctx, eus_value closure, eus_value row)
{
    eus_scope_kind kind = kind_of(ctx, eus_first(row));
    eus_value name = eus_second(row), capture = eus_third(eus_rest(row));
    if (kind == EUS_SCOPE_KINDS || (kind == EUS_SCOPE_SLOTS && !eus_is_class(name)) ||
        (kind == EUS_SCOPE_VARIABLE && !eus_has_kind(name, EUS_KIND_SYMBOL)))
        return false;
    if (capture == EUS_NIL)
        return kind == EUS_SCOPE_SPECIAL || kind == EUS_SCOPE_SLOTS || kind == EUS_SCOPE_MACRO;
    size_t slot = EUS_CLOSURE_CAPTURES + (capture >> 3);
    if (!eus_is_fixnum(capture) || slot >= mem_traced_words(mem_referent(closure)))
        return false;
    eus_value value = eus_slot(closure, slot);
    bool boxed =
        eus_has_kind(value, EUS_KIND_INTERNAL) && mem_traced_words(mem_referent(value)) == 1;
    return value != EUS_UNBOUND && boxed == eus_fixnum_value(capture) % 2 &&
           (kind != EUS_SCOPE_SLOTS || eus_is_instance(ctx, value, eus_class_index(name)));
}

bool eus_fits_its_scope(eus_context *ctx, eus_value closure)
{
    eus_value rest = eus_slot(eus_slot(closure, EUS_CLOSURE_TEMPLATE), EUS_TEMPLATE_SCOPE);
    for (int left = MENTION_BUDGET;
         left && eus_is_cons(rest) && fits_entry(ctx, closure, eus_car(rest)); left--)
        rest = eus_cdr(rest);
    return rest == EUS_NIL;
}

/* Deferring */

/* True also when the budget runs out, as it does on circular or very large source. */
static bool mentions(eus_value form, eus_value name, int depth, int *budget)
{
    for (; eus_is_cons(form); form = eus_cdr(form))
        if (--*budget < 0 || depth > 200 || mentions(eus_car(form), name, depth + 1, budget))
            return true;
    return form == name;
}

static bool is_mentioned(eus_value source, eus_value name)
{
    int budget = MENTION_BUDGET;
    return mentions(source, name, 0, &budget);
}

static bool is_visible(eus_unit *unit, const eus_scope_entry *entry)
{
    eus_scope_kind other = entry->kind == EUS_SCOPE_VARIABLE   ? EUS_SCOPE_SPECIAL
                           : entry->kind == EUS_SCOPE_FUNCTION ? EUS_SCOPE_MACRO
                                                               : entry->kind;
    return eus_find_entry(unit, entry->name, entry->kind, other) == entry;
}

/* EusLisp's defun sees no variables around it, so a name that is a global stays that global. */
static bool suits_definition(eus_unit *unit, const eus_scope_entry *entry, eus_value source)
{
    if (entry->kind == EUS_SCOPE_VARIABLE && !unit->library &&
        eus_symbol_value(unit->ctx, entry->name) != EUS_UNBOUND)
        return false;
    return (entry->kind == EUS_SCOPE_VARIABLE || entry->kind == EUS_SCOPE_FUNCTION) &&
           is_mentioned(source, entry->name);
}

eus_lambda *eus_defer(eus_unit *unit, eus_value name, eus_value source, unsigned flags,
                      eus_deferral deferral)
{
    eus_lambda *lambda = eus_unit_allocate(unit, sizeof *lambda);
    *lambda = (eus_lambda){.parent = unit->lambda,
                           .name = eus_keep(unit, name),
                           .source = eus_keep(unit, source),
                           .class_object = EUS_NIL,
                           .flags = flags | (unit->library ? EUS_TEMPLATE_LIBRARY : 0),
                           .keywords = EUS_NIL,
                           .scope = unit->scope};
    for (const eus_scope_entry *entry = unit->scope; entry; entry = entry->outer) {
        if (!entry->local || !is_visible(unit, entry) ||
            (deferral == EUS_DEFER_DEFINITION && !suits_definition(unit, entry, source)))
            continue;
        eus_capture(unit, lambda, entry->local);
        if (entry->kind == EUS_SCOPE_VARIABLE && entry->local->owner &&
            (deferral != EUS_DEFER_MENTIONED || is_mentioned(source, entry->name)))
            entry->local->assigned = true;
    }
    return lambda;
}
