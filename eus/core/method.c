/* Finding methods.
 *
 * The lists that (send class :methods) gives are the truth, since programs edit them. An entry
 * carries its function as an annotation. Each thread caches what it finds, until the next epoch. */
#include "base/map.h"
#include "eus/core/boot.h"
#include "eus/core/hooks.h"
#include "eus/core/layout.h"
#include "eus/core/versions.h"

/* The selectors of the long method list that the thread has searched last. With them a new
 * selector takes no search, so a class gets many methods in linear time. Like the caches, they hold
 * until a program says that it may edit a list. */
typedef struct list_index {
    eus_value head, last; /* the conses that it covers */
    uint64_t edits;
    base_map selectors; /* each plus 1, as no key may be 0 */
} list_index;

static void free_index(void *state)
{
    base_map_free(&((list_index *)state)->selectors);
}

/* The runtime's part counts the edits. */
EUS_STATE(method_lists, .size = sizeof(uint64_t), .context_size = sizeof(list_index),
          .context_roots = 2, .close_context = free_index);

enum { SHORT_LIST = 256, LONGEST_LIST = 1 << 24 };

static void advance_epoch(eus_context *ctx)
{
    __atomic_add_fetch(&ctx->runtime->method_epoch, EUS_EPOCH_STEP, __ATOMIC_RELEASE);
}

void eus_forget_cached_methods(eus_context *ctx)
{
    uint64_t *edits = EUS_RUNTIME_STATE(ctx->runtime, method_lists);
    __atomic_add_fetch(edits, 1, __ATOMIC_RELEASE);
    advance_epoch(ctx);
}

static void count_step(eus_context *ctx, size_t *steps, eus_value class_object)
{
    if (unlikely(++*steps > LONGEST_LIST))
        eus_error(ctx, EUS_ERROR_VALUE, "the method list of %v is circular", class_object);
}

/* Takes in what has been added to the list's end. */
static const list_index *index_of(eus_context *ctx, eus_value class_object, eus_value head)
{
    list_index *index = EUS_CONTEXT_STATE(ctx, method_lists);
    uint64_t edits = __atomic_load_n((uint64_t *)EUS_RUNTIME_STATE(ctx->runtime, method_lists),
                                     __ATOMIC_ACQUIRE);
    if (index->head != head || index->edits != edits) {
        base_map_free(&index->selectors);
        *index = (list_index){.head = head, .last = EUS_NIL, .edits = edits};
    }
    size_t steps = 0;
    for (eus_value rest = index->last == EUS_NIL ? head : eus_cdr(index->last); eus_is_cons(rest);
         index->last = rest, rest = eus_cdr(rest)) {
        count_step(ctx, &steps, class_object);
        if (!base_map_put(&index->selectors, eus_first(eus_car(rest)) + 1, true))
            eus_heap_exhausted(ctx, index->selectors.count);
    }
    return index;
}

/* The cons of the method list that holds the selector's entry; or nil, and then `last` is the
 * list's last cons, or nil. */
static eus_value search_list(eus_context *ctx, eus_value class_object, eus_value selector,
                             eus_value *last)
{
    eus_value head = eus_slot(class_object, EUS_CLASS_METHODS);
    size_t steps = 0;
    *last = EUS_NIL;
    for (eus_value rest = head; eus_is_cons(rest); *last = rest, rest = eus_cdr(rest)) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) && eus_car(entry) == selector)
            return rest;
        count_step(ctx, &steps, class_object);
        const list_index *index = steps == SHORT_LIST ? index_of(ctx, class_object, head) : NULL;
        if (index && !base_map_get(&index->selectors, selector + 1)) {
            *last = index->last;
            break;
        }
    }
    return EUS_NIL;
}

static eus_value find_link(eus_context *ctx, eus_value class_object, eus_value selector)
{
    eus_value last;
    return search_list(ctx, class_object, selector, &last);
}

eus_value eus_own_method(eus_context *ctx, eus_value class_object, eus_value selector)
{
    eus_value entry = eus_first(find_link(ctx, eus_newest_version(ctx, class_object), selector));
    return eus_is_cons(entry) ? entry : EUS_NIL;
}

static eus_value make_method(eus_context *ctx, eus_value class_object, eus_value source)
{
    return eus_function_from_source(ctx, eus_car(source), eus_cdr(source), class_object,
                                    EUS_TEMPLATE_BLOCK);
}

/* A method reaches slots by position, so it serves only the class that it was made for, and only
 * while the entry still has the source that it was made from. */
static eus_value function_of_entry(eus_context *ctx, eus_value class_object, eus_value entry,
                                   eus_value function)
{
    if (eus_has_kind(function, EUS_KIND_PRIMITIVE))
        return function;
    if (!eus_has_kind(function, EUS_KIND_CLOSURE))
        return make_method(ctx, class_object, entry);
    eus_value template = eus_slot(function, EUS_CLOSURE_TEMPLATE);
    if (eus_slot(template, EUS_TEMPLATE_SOURCE) != eus_cdr(entry))
        return make_method(ctx, class_object, entry);
    if (eus_slot(template, EUS_TEMPLATE_CLASS) == class_object)
        return function;
    eus_value copy = eus_make_template(ctx, eus_slot(template, EUS_TEMPLATE_NAME), eus_cdr(entry),
                                       eus_slot(template, EUS_TEMPLATE_SCOPE), class_object,
                                       eus_template_flags(template));
    return eus_close_over_same(ctx, copy, function);
}

/* The function of the newest version's entry, made for an older version of the class. That one's
 * own list is no longer looked at by sends, and keeps the function from being compiled again. */
static eus_value function_for_older(eus_context *ctx, eus_value older, eus_value entry)
{
    eus_value link = find_link(ctx, older, eus_car(entry)), known = eus_first(link);
    if (eus_is_cons(known) && eus_cdr(known) == eus_cdr(entry))
        return function_of_entry(ctx, older, known, eus_annotation(known));
    eus_value function = function_of_entry(ctx, older, entry, eus_annotation(entry));
    known = eus_annotated_cons(ctx, eus_car(entry), eus_cdr(entry), function);
    if (link != EUS_NIL)
        eus_set_car(ctx, link, known);
    else
        eus_set_slot(ctx, older, EUS_CLASS_METHODS,
                     eus_cons(ctx, known, eus_slot(older, EUS_CLASS_METHODS)));
    return function;
}

void eus_add_method(eus_context *ctx, eus_value class_object, eus_value source, eus_value function)
{
    class_object = eus_newest_version(ctx, class_object);
    if (!eus_is_cons(source) || !eus_is_symbol(eus_car(source)) || !eus_is_cons(eus_cdr(source)))
        eus_error(ctx, EUS_ERROR_SYNTAX, "a method is (selector lambda-list . body), not %v",
                  source);
    function = function_of_entry(ctx, class_object, source, function);
    eus_value entry = eus_annotated_cons(ctx, eus_car(source), eus_cdr(source), function);
    eus_lock(ctx, &ctx->runtime->method_lock);
    eus_value last, link = search_list(ctx, class_object, eus_car(source), &last);
    if (link != EUS_NIL)
        eus_set_car(ctx, link, entry);
    else if (last != EUS_NIL)
        eus_set_cdr(ctx, last, eus_cons(ctx, entry, EUS_NIL));
    else
        eus_set_slot(ctx, class_object, EUS_CLASS_METHODS, eus_cons(ctx, entry, EUS_NIL));
    eus_unlock(ctx, &ctx->runtime->method_lock);
    advance_epoch(ctx);
    eus_note_definition(ctx, function);
}

bool eus_is_added_method(eus_value entry)
{
    eus_value function = eus_annotation(entry);
    if (!eus_has_kind(function, EUS_KIND_CLOSURE))
        return eus_is_cons(entry);
    eus_value template = eus_slot(function, EUS_CLOSURE_TEMPLATE);
    return !(eus_template_flags(template) & EUS_TEMPLATE_LIBRARY) ||
           eus_slot(template, EUS_TEMPLATE_NAME) != eus_car(entry);
}

eus_value eus_find_method(eus_context *ctx, uint32_t class_index, eus_value selector)
{
    if (class_index == EUS_NO_CLASS)
        return EUS_NIL;
    for (;; class_index = eus_class_at(ctx, class_index)->parent) {
        eus_value class_object = eus_class_at(ctx, class_index)->object;
        eus_value entry = eus_own_method(ctx, class_object, selector);
        if (entry != EUS_NIL && eus_newest_version(ctx, class_object) != class_object)
            return function_for_older(ctx, class_object, entry);
        if (entry != EUS_NIL)
            return function_of_entry(ctx, class_object, entry, eus_annotation(entry));
        if (class_index == EUS_CLASS_OBJECT)
            return EUS_NIL;
    }
}

static bool forwards_selector(eus_context *ctx, eus_value selectors, eus_value selector)
{
    for (; eus_is_cons(selectors); selectors = eus_cdr(selectors)) {
        if (eus_car(selectors) == selector)
            return true;
        eus_safepoint(ctx);
    }
    return selectors == EUS_T || (selectors != EUS_NIL && selectors == selector);
}

/* What a slot's :forward option sends the message on to, or nil. */
static eus_value forwardee(eus_context *ctx, eus_value receiver, eus_value selector)
{
    eus_value class_object = eus_class_of(ctx, receiver);
    eus_value forwards = eus_slot(class_object, EUS_CLASS_FORWARDS);
    eus_value visible = eus_slot(class_object, EUS_CLASS_VISIBLE);
    if (!eus_has_kind(forwards, EUS_KIND_VECTOR) || eus_is_symbol(receiver))
        return EUS_NIL;
    for (size_t i = 0; i < eus_vector_length(forwards) && i < eus_vector_length(visible); i++) {
        eus_value target = eus_slot(receiver, eus_element(visible, i) >> 2);
        if (target != EUS_NIL && forwards_selector(ctx, eus_element(forwards, i), selector))
            return target;
    }
    return EUS_NIL;
}

/* The method for every selector that a class has none for. */
static eus_value answer_for_missing(eus_context *ctx, eus_args args)
{
    eus_value receiver = args.values[0], selector = args.values[1];
    eus_value *frame = ctx->frame;
    eus_value target = forwardee(ctx, receiver, selector);
    if (target != EUS_NIL) {
        /* A real call, so that a ring of forwards ends in an overflow. */
        frame[0] = target;
        return eus_send_message(ctx, frame, args.count);
    }
    eus_value nomethod = EUS_KNOWN(ctx, ":nomethod");
    eus_value function = eus_find_method(ctx, eus_class_index_of(receiver), nomethod);
    if (function == EUS_NIL)
        eus_error(ctx, EUS_ERROR_NO_METHOD, "cannot find the method %v of %v", selector, receiver);
    eus_resize_frame(ctx, args.count + 1);
    memmove(frame + 2, frame + 1, (args.count - 1) * sizeof *frame);
    frame[1] = nomethod;
    return eus_tail_call(ctx, function, args.count + 1);
}

eus_value eus_method_slowly(eus_context *ctx, eus_value receiver, uint32_t class_index,
                            eus_value selector)
{
    static const eus_primitive_type missing = {.signature = "(receiver selector &rest args)",
                                               .body = answer_for_missing};
    if (eus_class_index_of(receiver) == EUS_NO_CLASS)
        eus_error(ctx, EUS_ERROR_TYPE, "send wants an object as the receiver of %S, got %v",
                  selector, receiver);
    if (!eus_is_symbol(selector))
        eus_type_error(ctx, "send", "a symbol as the selector", selector);
    ctx->method_misses++;
    eus_await_library(ctx);
    uint64_t stamp = eus_cache_stamp(ctx, class_index);
    eus_value function = eus_find_method(ctx, class_index, selector);
    if (function == EUS_NIL)
        function = eus_make_primitive(ctx, EUS_NIL, &missing, EUS_NIL);
    if (class_index != EUS_NO_CLASS)
        *eus_cache_entry(ctx, class_index, selector) =
            (eus_cached_method){selector, stamp, function};
    return function;
}
