/* Resolving the forms that bind variables: let, let* and lambda lists. */
#include "eus/compile/resolve.h"
#include "eus/core/arguments.h"
#include "eus/core/package.h"
#include "eus/core/sealed.h"

static bool is_declaration(eus_context *ctx, eus_value form)
{
    return eus_is_cons(form) && eus_car(form) == EUS_KNOWN(ctx, "declare");
}

eus_bindings eus_open_bindings(eus_unit *unit, eus_value body, bool documented)
{
    eus_context *ctx = unit->ctx;
    eus_bindings bindings = {.outer = unit->scope, .declarations = EUS_NIL};
    for (ptrdiff_t left = eus_form_length(body); left > 0; left--, body = eus_rest(body)) {
        eus_value form = eus_first(body);
        if (documented && left > 1 && eus_is_string(form))
            continue;
        if (!is_declaration(ctx, form) || eus_form_length(form) < 0)
            break;
        for (eus_value rest = eus_cdr(form); eus_is_cons(rest); rest = eus_cdr(rest))
            if (eus_form_length(eus_car(rest)) > 1)
                bindings.declarations = eus_cons(ctx, eus_car(rest), bindings.declarations);
    }
    bindings.body = body;
    return bindings;
}

static bool lists(eus_value names, eus_value name)
{
    while (eus_is_cons(names) && eus_car(names) != name)
        names = eus_cdr(names);
    return eus_is_cons(names);
}

static bool is_declared_special(eus_unit *unit, const eus_bindings *bindings, eus_value name)
{
    for (eus_value rest = bindings->declarations; rest != EUS_NIL; rest = eus_cdr(rest))
        if (eus_car(eus_car(rest)) == EUS_KNOWN(unit->ctx, "special") &&
            lists(eus_cdr(eus_car(rest)), name))
            return true;
    return false;
}

/* From (type float x) or (float x). */
static eus_value declared_type(eus_unit *unit, const eus_bindings *bindings, eus_value name)
{
    eus_context *ctx = unit->ctx;
    for (eus_value rest = bindings->declarations; rest != EUS_NIL; rest = eus_cdr(rest)) {
        eus_value declaration = eus_car(rest);
        if (eus_car(declaration) == EUS_KNOWN(ctx, "type"))
            declaration = eus_cdr(declaration);
        if (eus_first(declaration) != EUS_KNOWN(ctx, "special") &&
            lists(eus_rest(declaration), name))
            return eus_keep(unit, eus_first(declaration));
    }
    return EUS_NIL;
}

static bool is_earmuffed(eus_context *ctx, eus_value name)
{
    return eus_bytes(eus_symbol_name(ctx, name))[0] == '*';
}

eus_local *eus_make_variable(eus_unit *unit, const eus_bindings *bindings, eus_value name)
{
    eus_context *ctx = unit->ctx;
    if (!eus_has_kind(name, EUS_KIND_SYMBOL) || eus_is_keyword(ctx, name))
        return NULL;
    /* Nothing else can come to declare a symbol that has no package. */
    if (unit->library ? is_earmuffed(ctx, name) : eus_slot(name, EUS_SYMBOL_PACKAGE) != EUS_NIL)
        eus_assume(unit, name);
    bool heeded = unit->library ? eus_symbol_is(ctx, name, EUS_LIBRARY_VARIABLE)
                                : !eus_ignores_declaration(ctx, name, eus_placed_form(unit));
    if (heeded && eus_symbol_is(ctx, name, EUS_CONSTANT))
        return NULL;
    eus_local *local = eus_make_local(unit, name);
    local->type = declared_type(unit, bindings, name);
    local->special = (heeded && eus_symbol_is(ctx, name, EUS_SPECIAL)) ||
                     lists(unit->own_specials, name) || is_declared_special(unit, bindings, name);
    return local;
}

void eus_add_binding(eus_unit *unit, eus_bindings *bindings, eus_local *local, eus_node *value)
{
    size_t count = bindings->count;
    if (count == 0 || (count >= 4 && (count & (count - 1)) == 0)) {
        size_t capacity = count ? 2 * count : 4;
        eus_local **locals = eus_unit_allocate(unit, capacity * sizeof *locals);
        eus_node **values = eus_unit_allocate(unit, capacity * sizeof *values);
        for (size_t i = 0; i < count; i++) {
            locals[i] = bindings->locals[i];
            values[i] = bindings->values[i];
        }
        bindings->locals = locals;
        bindings->values = values;
    }
    bindings->locals[count] = local;
    bindings->values[bindings->count++] = value;
}

/* As in EusLisp, a variable that is special everywhere does not hide a slot. */
void eus_reveal_variable(eus_unit *unit, const eus_bindings *bindings, eus_local *local)
{
    if (!local->special)
        eus_extend_scope(unit, EUS_SCOPE_VARIABLE, local->name, local);
    else if (is_declared_special(unit, bindings, local->name) ||
             eus_find_entry(unit, local->name, EUS_SCOPE_VARIABLE, EUS_SCOPE_VARIABLE))
        eus_extend_scope(unit, EUS_SCOPE_SPECIAL, local->name, NULL);
}

eus_node *eus_wrap_bindings(eus_unit *unit, eus_bindings *bindings, eus_node *body)
{
    unit->scope = bindings->outer;
    if (!bindings->count)
        return body;
    eus_node *node = eus_make_node(unit, EUS_NODE_LET, bindings->count + 1);
    memcpy(node->operands, bindings->values, bindings->count * sizeof(eus_node *));
    node->operands[bindings->count] = body;
    node->locals = bindings->locals;
    return node;
}

eus_node *eus_close_bindings(eus_unit *unit, eus_bindings *bindings, eus_value block_name)
{
    for (eus_value rest = bindings->declarations; rest != EUS_NIL; rest = eus_cdr(rest)) {
        if (eus_car(eus_car(rest)) != EUS_KNOWN(unit->ctx, "special"))
            continue;
        for (eus_value names = eus_cdr(eus_car(rest)); eus_is_cons(names); names = eus_cdr(names))
            eus_extend_scope(unit, EUS_SCOPE_SPECIAL, eus_car(names), NULL);
    }
    return eus_wrap_bindings(
        unit, bindings,
        block_name == EUS_ABSENT
            ? eus_resolve_body(unit, bindings->body)
            : eus_resolve_block(unit, block_name, eus_resolve_body, bindings->body));
}

static eus_node *refuse_variable(eus_unit *unit, eus_bindings *bindings, eus_value name)
{
    const char *problem = eus_is_symbol(name) ? "a constant cannot be used for a variable"
                                              : "a variable's name must be a symbol";
    return eus_wrap_bindings(unit, bindings, eus_error_node(unit, EUS_ERROR_SYNTAX, problem, name));
}

eus_node *eus_resolve_let(eus_unit *unit, eus_value arguments, bool in_sequence)
{
    eus_value specifications = eus_first(arguments);
    ptrdiff_t count = eus_form_length(specifications);
    if (count < 0)
        return eus_error_node(unit, EUS_ERROR_SYNTAX, "let wants a list of bindings",
                              specifications);
    eus_bindings bindings = eus_open_bindings(unit, eus_rest(arguments), false);
    eus_local **variables = eus_unit_allocate(unit, (size_t)count * sizeof *variables);
    for (ptrdiff_t i = 0; i < count; i++, specifications = eus_rest(specifications)) {
        eus_value specification = eus_first(specifications);
        eus_value name = eus_is_cons(specification) ? eus_car(specification) : specification;
        eus_node *value = eus_resolve_form(unit, eus_second(specification));
        eus_local *variable = variables[i] = eus_make_variable(unit, &bindings, name);
        if (!variable)
            return refuse_variable(unit, &bindings, name);
        /* A dynamic binding would show in the later values, so its value waits in a temporary. */
        bool waits = variable->special && !in_sequence && i + 1 < count;
        eus_add_binding(unit, &bindings, waits ? eus_make_local(unit, EUS_NIL) : variable, value);
        if (in_sequence)
            eus_reveal_variable(unit, &bindings, variable);
    }
    for (ptrdiff_t i = 0; i < count && !in_sequence; i++) {
        if (bindings.locals[i] != variables[i])
            eus_add_binding(unit, &bindings, variables[i],
                            eus_local_node(unit, bindings.locals[i]));
        eus_reveal_variable(unit, &bindings, variables[i]);
    }
    return eus_close_bindings(unit, &bindings, EUS_ABSENT);
}

/* Lambda lists */

typedef enum { REQUIRED, OPTIONAL, REST, KEYS, OTHER_KEYS, AUXILIARY, NO_SECTION } section;

static section section_of(eus_context *ctx, eus_value marker)
{
    if (marker == EUS_KNOWN(ctx, "&optional"))
        return OPTIONAL;
    if (marker == EUS_KNOWN(ctx, "&rest") || marker == EUS_KNOWN(ctx, "&body"))
        return REST;
    if (marker == EUS_KNOWN(ctx, "&key"))
        return KEYS;
    if (marker == EUS_KNOWN(ctx, "&allow-other-keys"))
        return OTHER_KEYS;
    return marker == EUS_KNOWN(ctx, "&aux") ? AUXILIARY : NO_SECTION;
}

/* Whether a macro's lambda list has to go through destructuring-bind. */
static bool takes_apart(eus_context *ctx, eus_value list)
{
    section current = REQUIRED;
    if (eus_form_length(list) < 0)
        return true;
    for (; eus_is_cons(list); list = eus_cdr(list)) {
        eus_value item = eus_car(list);
        if (item == EUS_KNOWN(ctx, "&whole") || item == EUS_KNOWN(ctx, "&environment"))
            return true;
        if (section_of(ctx, item) != NO_SECTION)
            current = section_of(ctx, item);
        else if (eus_is_cons(current == OPTIONAL ? eus_first(item) : item) && current <= REST)
            return true;
    }
    return false;
}

static eus_local *add_parameter(eus_lambda *lambda, eus_local *local)
{
    return lambda->parameters[lambda->parameter_count++] = local;
}

static bool bind_plain(eus_unit *unit, eus_bindings *bindings, eus_value name)
{
    eus_local *variable = eus_make_variable(unit, bindings, name);
    if (!variable)
        return false;
    eus_local *parameter =
        add_parameter(unit->lambda, variable->special ? eus_make_local(unit, EUS_NIL) : variable);
    if (variable->special)
        eus_add_binding(unit, bindings, variable, eus_local_node(unit, parameter));
    eus_reveal_variable(unit, bindings, variable);
    return true;
}

/* `specification` is the name, or (name default supplied-p). */
static bool bind_optional(eus_unit *unit, eus_bindings *bindings, eus_value name,
                          eus_value specification)
{
    eus_local *parameter = add_parameter(unit->lambda, eus_make_local(unit, EUS_NIL));
    eus_node *value =
        EUS_NODE(unit, EUS_NODE_DEFAULT, eus_resolve_form(unit, eus_second(specification)));
    value->local = parameter;
    eus_local *variable = eus_make_variable(unit, bindings, name), *supplied = NULL;
    /* EusLisp ignores a third element, so one that cannot be a variable is ignored here too. */
    eus_value third = eus_third(specification);
    if (eus_has_kind(third, EUS_KIND_SYMBOL) && !eus_symbol_is(unit->ctx, third, EUS_CONSTANT)) {
        supplied = eus_make_variable(unit, bindings, third);
        if (!supplied)
            return false;
        eus_add_binding(unit, bindings, supplied,
                        EUS_OPERATION(unit, EUS_OP_SUPPLIED, eus_local_node(unit, parameter)));
        eus_reveal_variable(unit, bindings, supplied);
    }
    if (!variable)
        return false;
    eus_add_binding(unit, bindings, variable, value);
    eus_reveal_variable(unit, bindings, variable);
    return true;
}

static bool bind_key(eus_unit *unit, eus_bindings *bindings, eus_value specification,
                     eus_list_builder *keywords)
{
    eus_context *ctx = unit->ctx;
    eus_value name = eus_is_cons(specification) ? eus_car(specification) : specification;
    eus_value keyword = eus_is_cons(name) ? eus_car(name) : name;
    if (!eus_is_symbol(keyword))
        return false;
    eus_value text = eus_symbol_name(ctx, keyword);
    eus_append(ctx, keywords,
               eus_intern(ctx, eus_keyword_package(ctx), eus_bytes(text), eus_vector_length(text)));
    return bind_optional(unit, bindings, eus_is_cons(name) ? eus_second(name) : name,
                         specification);
}

static bool bind_auxiliary(eus_unit *unit, eus_bindings *bindings, eus_value specification)
{
    eus_node *value = eus_resolve_form(unit, eus_second(specification));
    eus_local *variable = eus_make_variable(
        unit, bindings, eus_is_cons(specification) ? eus_car(specification) : specification);
    if (variable) {
        eus_add_binding(unit, bindings, variable, value);
        eus_reveal_variable(unit, bindings, variable);
    }
    return variable;
}

static bool bind_parameter(eus_unit *unit, eus_bindings *bindings, section current, eus_value item,
                           eus_list_builder *keywords)
{
    eus_arity *arity = &unit->lambda->arity;
    switch (current) {
    case REQUIRED:
        arity->required++;
        arity->positional++;
        return bind_plain(unit, bindings, item);
    case OPTIONAL:
        arity->positional++;
        return bind_optional(unit, bindings, eus_is_cons(item) ? eus_car(item) : item, item);
    case REST:
        if (arity->rest)
            return false;
        arity->rest = true;
        return bind_plain(unit, bindings, item);
    case KEYS:
    case OTHER_KEYS:
        return bind_key(unit, bindings, item, keywords);
    default:
        return bind_auxiliary(unit, bindings, item);
    }
}

/* Gives the element that is wrong, or EUS_ABSENT. */
static eus_value bind_parameters(eus_unit *unit, eus_bindings *bindings, eus_value list,
                                 size_t count)
{
    eus_context *ctx = unit->ctx;
    eus_lambda *lambda = unit->lambda;
    eus_list_builder keywords = EUS_EMPTY_BUILDER;
    section current = REQUIRED;
    for (; count; count--, list = eus_rest(list)) {
        section next = section_of(ctx, eus_first(list));
        if (next == NO_SECTION
                ? !bind_parameter(unit, bindings, current, eus_first(list), &keywords)
                : next < current)
            return eus_first(list);
        current = next == NO_SECTION ? current : next;
        lambda->arity.keyed |= current == KEYS;
        lambda->arity.other_keys |= current == OTHER_KEYS;
    }
    if (lambda->arity.keyed || keywords.head != EUS_NIL) {
        lambda->arity.keyed = true;
        lambda->keywords = eus_keep(unit, eus_make_keywords(ctx, keywords.head));
    }
    return EUS_ABSENT;
}

/* Looks at no more than `*budget` conses, as the form may be circular. */
static bool assigns_to(eus_context *ctx, eus_value form, eus_value name, int *budget)
{
    eus_value head = eus_first(form);
    bool assignment = head == EUS_KNOWN(ctx, "setq") || head == EUS_KNOWN(ctx, "setf");
    if (head == EUS_KNOWN(ctx, "quote"))
        return false;
    eus_check_stack(ctx);
    for (size_t i = 0; eus_is_cons(form) && (*budget)-- > 0; i++, form = eus_cdr(form)) {
        eus_value part = eus_car(form);
        if (eus_is_cons(part) ? assigns_to(ctx, part, name, budget)
                              : assignment && i % 2 && part == name)
            return true;
    }
    return false;
}

/* `class` is a constant, unless a slot has that name or the method uses it as its own variable. */
static void bind_class(eus_unit *unit, eus_bindings *bindings)
{
    eus_context *ctx = unit->ctx;
    eus_value name = EUS_KNOWN(ctx, "class"), class_object = unit->lambda->class_object;
    int budget = 5000;
    if (unit->library || !assigns_to(ctx, unit->lambda->source, name, &budget) ||
        eus_find_slot(ctx, eus_class_index(class_object), name) >= 0)
        return;
    eus_local *local = eus_make_local(unit, name);
    eus_add_binding(unit, bindings, local, eus_constant_node(unit, class_object));
    eus_reveal_variable(unit, bindings, local);
}

static void bind_receiver(eus_unit *unit, eus_bindings *bindings)
{
    eus_lambda *lambda = unit->lambda;
    eus_local *receiver = add_parameter(lambda, eus_make_local(unit, EUS_NIL));
    add_parameter(lambda, eus_make_local(unit, EUS_NIL));
    lambda->arity.required = lambda->arity.positional = 2;
    eus_extend_scope(unit, EUS_SCOPE_SLOTS, lambda->class_object, receiver);
    /* Slots go through the receiver, so assigning to self cannot make them stray. */
    eus_local *self = eus_make_local(unit, EUS_KNOWN(unit->ctx, "self"));
    eus_add_binding(unit, bindings, self, eus_local_node(unit, receiver));
    eus_reveal_variable(unit, bindings, self);
    bind_class(unit, bindings);
}

/* Any call is admitted, and then told what is wrong with the definition. */
static void refuse_definition(eus_unit *unit, const char *problem, eus_value culprit)
{
    eus_lambda *lambda = unit->lambda;
    lambda->arity = (eus_arity){.rest = true};
    lambda->keywords = EUS_NIL;
    lambda->parameters = eus_unit_allocate(unit, sizeof(eus_local *));
    lambda->parameter_count = 0;
    add_parameter(lambda, eus_make_local(unit, EUS_NIL));
    lambda->body = eus_error_node(unit, EUS_ERROR_SYNTAX, problem, culprit);
    unit->scope = lambda->scope;
}

void eus_resolve_definition(eus_unit *unit)
{
    eus_context *ctx = unit->ctx;
    eus_lambda *lambda = unit->lambda;
    eus_value source = lambda->source;
    lambda->keywords = EUS_NIL;
    if (lambda->flags & EUS_TEMPLATE_FORM) {
        lambda->body = eus_resolve_form(unit, source);
        return;
    }
    if ((lambda->flags & EUS_TEMPLATE_MACRO) && takes_apart(ctx, eus_first(source))) {
        eus_value arguments = eus_make_symbol(ctx, eus_c_string(ctx, "ARGUMENTS"));
        source = eus_keep(unit, EUS_LIST(ctx, EUS_LIST(ctx, EUS_KNOWN(ctx, "&rest"), arguments),
                                         EUS_LIST(ctx, EUS_KNOWN(ctx, "bind-macro-call"),
                                                  lambda->name, source, arguments)));
    }
    ptrdiff_t count = eus_form_length(eus_first(source));
    if (count < 0 || eus_form_length(source) < 1) {
        refuse_definition(unit, "a function needs a lambda list and a body", source);
        return;
    }
    lambda->parameters = eus_unit_allocate(unit, ((size_t)count + 2) * sizeof(eus_local *));
    eus_bindings bindings = eus_open_bindings(unit, eus_cdr(source), true);
    if (lambda->class_object != EUS_NIL)
        bind_receiver(unit, &bindings);
    eus_value wrong = bind_parameters(unit, &bindings, eus_car(source), (size_t)count);
    if (wrong != EUS_ABSENT)
        refuse_definition(unit, "this cannot be used for a variable in a lambda list", wrong);
    else
        lambda->body = eus_close_bindings(
            unit, &bindings, lambda->flags & EUS_TEMPLATE_BLOCK ? lambda->name : EUS_ABSENT);
    if (unit->opening && lambda->arity.rest) {
        eus_local *rest = lambda->parameters[lambda->arity.positional];
        lambda->arity.forwards = rest->forwarded = !rest->reads && !rest->captured;
    }
}

eus_node *eus_resolve_lambda(eus_unit *unit, eus_value name, eus_value source, unsigned flags)
{
    eus_lambda *lambda = eus_unit_allocate(unit, sizeof *lambda);
    lambda->parent = unit->lambda;
    lambda->name = eus_keep(unit, name == EUS_NIL ? EUS_KNOWN(unit->ctx, "lambda") : name);
    lambda->source = eus_keep(unit, source);
    lambda->class_object = EUS_NIL;
    lambda->flags = flags | (unit->library ? EUS_TEMPLATE_LIBRARY : 0);
    lambda->scope = unit->scope;
    unit->lambda = lambda;
    eus_resolve_definition(unit);
    unit->lambda = lambda->parent;
    return eus_lambda_node(unit, lambda);
}
