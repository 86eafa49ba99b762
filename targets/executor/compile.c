/* From the core's resolved tree to the executor's code.
 *
 * The depth of the stack is known at every instruction, so a variable's home is where its value was
 * pushed. An inner lambda is compiled at its first call. What is outside the subset becomes an
 * instruction that says so when it is reached, as malformed forms do on the core. */
#include "targets/executor/machine.h"

#include <stdio.h>

typedef struct compiler {
    exec_machine *machine;
    exec_function *function;
    eus_unit *unit;
    size_t depth, deepest; /* of the stack, from the frame's start */
    size_t records;        /* how many are open in this frame */
    eus_value located, last_kept;
} compiler;

/* Until it is placed, the jumps to it form a chain through their operands. */
typedef struct label {
    size_t depth, records; /* before the value, if it takes one */
    size_t position, last_jump;
    bool placed;
} label;

static void compile_node(compiler *c, const eus_node *node);

static void emit(compiler *c, exec_opcode opcode, uint64_t operand, ptrdiff_t pushed)
{
    exec_function *function = c->function;
    if (c->located != c->last_kept)
        c->last_kept = exec_keep(c->machine, function, c->located);
    function->code = exec_grow(c->machine, function->code, function->length, &function->capacity,
                               sizeof *function->code);
    function->code[function->length++] = (exec_instruction){opcode, operand, c->located};
    c->depth += pushed;
    if (c->depth > c->deepest)
        c->deepest = c->depth;
}

static void emit_push(compiler *c, exec_word word)
{
    emit(c, EXEC_PUSH, word, 1);
}

static void emit_drop(compiler *c, exec_opcode opcode, size_t words)
{
    if (words)
        emit(c, opcode, words, -(ptrdiff_t)words);
}

static void emit_failure(compiler *c, eus_error_cause cause, eus_value message)
{
    eus_value failure = EUS_LIST(c->machine->ctx, eus_fixnum(cause), message);
    emit(c, EXEC_FAIL, exec_keep(c->machine, c->function, failure), 1);
}

static void refuse(compiler *c, const char *kind, eus_value culprit)
{
    emit_failure(c, EUS_ERROR_SYNTAX, exec_refusal(c->machine, kind, culprit));
}

/* Control */

static label *make_label(compiler *c)
{
    label *target = eus_unit_allocate(c->unit, sizeof *target);
    target->depth = c->depth;
    target->records = c->records;
    return target;
}

static void emit_jump(compiler *c, exec_opcode opcode, label *target, ptrdiff_t pushed)
{
    emit(c, opcode, target->placed ? target->position : target->last_jump, pushed);
    target->last_jump = c->function->length;
}

static void place(compiler *c, label *target)
{
    target->position = c->function->length;
    target->placed = true;
    for (size_t jump = target->last_jump; jump;) {
        uint64_t *operand = &c->function->code[jump - 1].operand;
        jump = *operand;
        *operand = target->position;
    }
}

/* Takes the stack back to where it was, under the top word if that is a value. */
static void unwind_to(compiler *c, size_t depth, size_t records, bool with_value)
{
    if (c->records > records)
        emit(c, EXEC_LEAVE, c->records - records, 0);
    c->records = records;
    emit_drop(c, with_value ? EXEC_SLIDE : EXEC_DROP, c->depth - depth - with_value);
}

/* What follows is not reached, and is compiled as if the exit had given a value. */
static void compile_exit(compiler *c, const eus_node *node)
{
    label *target = node->target->label;
    size_t depth = c->depth, records = c->records;
    if (node->count)
        compile_node(c, node->operands[0]);
    unwind_to(c, target->depth, target->records, node->count);
    emit_jump(c, EXEC_JUMP, target, 0);
    c->depth = depth + 1;
    c->records = records;
}

static void open_catch(compiler *c, label *landing)
{
    emit_jump(c, EXEC_CATCH, landing, EXEC_RECORD_WORDS - 1);
    c->records++;
}

static void push_token(compiler *c, eus_local *token)
{
    token->home = (int)c->depth;
    emit(c, EXEC_PUSH_TOKEN, 0, 1);
}

static void compile_catch(compiler *c, const eus_node *node)
{
    label *end = make_label(c);
    if (node->kind == EUS_NODE_CATCH) {
        compile_node(c, node->operands[0]);
        open_catch(c, end);
    } else {
        node->target->label = end;
        if (node->local) {
            push_token(c, node->local);
            open_catch(c, end);
        }
    }
    compile_node(c, node->operands[node->count - 1]);
    unwind_to(c, end->depth, end->records, true);
    place(c, end);
}

/* A throw to the token brings a tag's position. The catch is opened again, and that tag found. */
static void compile_tagbody(compiler *c, const eus_node *node)
{
    label *outside = make_label(c), *landing = make_label(c);
    size_t wanted = c->depth + 1;
    if (node->local) {
        push_token(c, node->local);
        emit_push(c, EXEC_NIL);
        place(c, landing);
        emit(c, EXEC_GET_LOCAL, node->local->home, 1);
        /* The record starts one word above where the next position has to land. */
        label *thrown = make_label(c), *body = make_label(c);
        open_catch(c, thrown);
        emit_jump(c, EXEC_JUMP, body, 0);
        place(c, thrown);
        emit(c, EXEC_SLIDE, 1, 0);
        emit_jump(c, EXEC_JUMP, landing, 0);
        place(c, body);
    }
    for (size_t i = 0; i < node->count; i++) {
        if (node->operands[i]->kind != EUS_NODE_TAG)
            continue;
        label *tag = node->operands[i]->target->label = make_label(c);
        if (node->local) {
            emit(c, EXEC_GET_LOCAL, wanted, 1);
            emit_push(c, exec_fixnum((int64_t)i));
            emit(c, EXEC_OPERATE, EUS_OP_EQ, -1);
            emit(c, EXEC_OPERATE, EUS_OP_NOT, 0);
            emit_jump(c, EXEC_JUMP_IF_NIL, tag, -1);
        }
    }
    for (size_t i = 0; i < node->count; i++) {
        if (node->operands[i]->kind == EUS_NODE_TAG) {
            place(c, node->operands[i]->target->label);
        } else {
            compile_node(c, node->operands[i]);
            emit_drop(c, EXEC_DROP, 1);
        }
    }
    unwind_to(c, outside->depth, outside->records, false);
    emit_push(c, EXEC_NIL);
}

static void compile_if(compiler *c, const eus_node *node)
{
    label *otherwise = make_label(c), *end = make_label(c);
    compile_node(c, node->operands[0]);
    emit_jump(c, EXEC_JUMP_IF_NIL, otherwise, -1);
    compile_node(c, node->operands[1]);
    emit_jump(c, EXEC_JUMP, end, -1);
    place(c, otherwise);
    compile_node(c, node->operands[2]);
    place(c, end);
}

static void compile_sequence(compiler *c, const eus_node *node)
{
    label *end = make_label(c);
    for (size_t i = 0; i < node->count; i++) {
        if (i && node->kind == EUS_NODE_OR)
            emit_jump(c, EXEC_JUMP_IF_TRUE, end, -1);
        else if (i)
            emit_drop(c, EXEC_DROP, 1);
        compile_node(c, node->operands[i]);
    }
    place(c, end);
}

static void compile_while(compiler *c, const eus_node *node)
{
    label *start = make_label(c), *end = make_label(c);
    place(c, start);
    compile_node(c, node->operands[0]);
    emit_jump(c, EXEC_JUMP_IF_NIL, end, -1);
    compile_node(c, node->operands[1]);
    emit_drop(c, EXEC_DROP, 1);
    emit_jump(c, EXEC_JUMP, start, 0);
    place(c, end);
    emit_push(c, EXEC_NIL);
}

/* Variables */

static void emit_box(compiler *c)
{
    emit_push(c, EXEC_NIL);
    emit(c, EXEC_MAKE_TRANSIENT, EXEC_CONS, -1);
}

static void compile_local(compiler *c, const eus_local *local)
{
    emit(c, EXEC_GET_LOCAL, local->home, 1);
    if (eus_is_boxed(local))
        emit(c, EXEC_OPERATE, EUS_OP_CAR, 0);
}

static void compile_set_local(compiler *c, const eus_node *node)
{
    bool boxed = eus_is_boxed(node->local);
    if (boxed)
        emit(c, EXEC_GET_LOCAL, node->local->home, 1);
    compile_node(c, node->operands[0]);
    if (boxed)
        emit(c, EXEC_OPERATE, EUS_OP_SET_CAR, -1);
    else
        emit(c, EXEC_SET_LOCAL, node->local->home, 0);
}

static void compile_let(compiler *c, const eus_node *node)
{
    size_t depth = c->depth, records = c->records;
    for (size_t i = 0; i + 1 < node->count; i++) {
        eus_local *local = node->locals[i];
        local->home = (int)c->depth;
        compile_node(c, node->operands[i]);
        if (local->special) {
            emit(c, EXEC_BIND, exec_intern(c->machine, local->name), EXEC_RECORD_WORDS - 1);
            c->records++;
        } else if (eus_is_boxed(local)) {
            emit_box(c);
        }
    }
    compile_node(c, node->operands[node->count - 1]);
    unwind_to(c, depth, records, true);
}

static void compile_default(compiler *c, const eus_node *node)
{
    label *absent = make_label(c), *end = make_label(c);
    compile_local(c, node->local);
    emit(c, EXEC_OPERATE, EUS_OP_SUPPLIED, 0);
    emit_jump(c, EXEC_JUMP_IF_NIL, absent, -1);
    compile_local(c, node->local);
    emit_jump(c, EXEC_JUMP, end, -1);
    place(c, absent);
    compile_node(c, node->operands[0]);
    place(c, end);
}

/* Values and calls */

/* The core's own functions are constants where the library or a special form calls them. */
static void compile_constant(compiler *c, eus_value value)
{
    exec_machine *machine = c->machine;
    eus_value name = eus_is_callable(value) ? eus_function_name(machine->ctx, value) : EUS_NIL;
    if (name != EUS_NIL && eus_is_symbol(name)) {
        emit(c, EXEC_GET_BUILT_IN, exec_intern(machine, name), 1);
        return;
    }
    eus_value foreign = exec_foreign_part(machine->ctx, value);
    if (foreign != EUS_ABSENT) {
        refuse(c, "value", foreign);
        return;
    }
    exec_import(machine, value);
    if (eus_is_cons(value)) {
        uint32_t root = 0;
        emit(c, EXEC_PUSH_ROOT, root, 1);
        exec_set_root(machine, &root);
        c->function->code[c->function->length - 1].operand = root;
    } else {
        emit_push(c, *exec_operand(machine->store, 0));
    }
    machine->store->top--;
}

static void compile_lambda(compiler *c, const eus_lambda *lambda)
{
    exec_function *inner = exec_add_function(c->machine, eus_template_for(c->unit, lambda));
    emit_push(c, exec_function_word(inner));
    if (!lambda->capture_count)
        return;
    for (size_t i = 0; i < lambda->capture_count; i++)
        emit(c, EXEC_GET_LOCAL, lambda->captures[i]->home, 1);
    emit_push(c, EXEC_NIL);
    for (size_t i = 0; i < lambda->capture_count; i++)
        emit(c, EXEC_MAKE_TRANSIENT, EXEC_CONS, -1);
    emit(c, EXEC_MAKE_TRANSIENT, EXEC_CLOSURE, -1);
}

static void compile_function_name(compiler *c, eus_value name)
{
    emit(c, c->unit->library ? EXEC_GET_BUILT_IN : EXEC_GET_FUNCTION, exec_intern(c->machine, name),
         1);
}

/* The instruction replaces the operands, and `more` words under them, with one. */
static void compile_operands(compiler *c, const eus_node *node, exec_opcode opcode,
                             uint64_t operand, ptrdiff_t more)
{
    for (size_t i = 0; i < node->count; i++)
        compile_node(c, node->operands[i]);
    emit(c, opcode, operand, 1 - more - (ptrdiff_t)node->count);
}

/* The core's rule for elements leaves all but vectors to a function, and here there are no vectors.
 */
static void compile_operation(compiler *c, const eus_node *node)
{
    if (exec_has_operation(node->number)) {
        compile_operands(c, node, EXEC_OPERATE, node->number, 0);
    } else if (eus_is_callable(node->value)) {
        compile_constant(c, node->value);
        compile_operands(c, node, EXEC_CALL, node->count, 1);
    } else {
        refuse(c, "form", node->form);
    }
}

/* The last operand of these two is a variable's documentation, which the machine has no use for. */
static void compile_named_call(compiler *c, const eus_node *node)
{
    eus_context *ctx = c->machine->ctx;
    if (node->count && (node->value == EUS_KNOWN(ctx, "declare-variable") ||
                        node->value == EUS_KNOWN(ctx, "define-global"))) {
        eus_node *last = node->operands[node->count - 1];
        if (last->kind == EUS_NODE_CONSTANT && eus_is_string(last->value))
            last->value = EUS_NIL;
    }
    compile_function_name(c, node->value);
    compile_operands(c, node, EXEC_CALL, node->count, 1);
}

/* The resolver reports a malformed form by a call of report-form on three constants. */
static void compile_call(compiler *c, const eus_node *node)
{
    eus_context *ctx = c->machine->ctx;
    eus_node *const *parts = node->operands;
    if (node->count != 4 || !eus_is_fixnum(parts[1]->value) || !eus_is_string(parts[2]->value) ||
        parts[0]->value != eus_library_function(ctx, EUS_KNOWN(ctx, "report-form"))) {
        compile_operands(c, node, EXEC_CALL, node->count - 1, 0);
        return;
    }
    char message[512];
    snprintf(message, sizeof message, "%s: %s", eus_bytes(parts[2]->value),
             exec_show_value(c->machine, parts[3]->value));
    uint64_t cause = eus_fixnum_value(parts[1]->value);
    emit_failure(c, cause < EUS_ERROR_STACK ? (eus_error_cause)cause : EUS_ERROR_SYNTAX,
                 eus_c_string(ctx, message));
}

static void compile_node(compiler *c, const eus_node *node)
{
    eus_check_stack(c->machine->ctx);
    eus_value outer = c->located;
    if (node->located != EUS_NIL)
        c->located = node->located;
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        compile_constant(c, node->value);
        break;
    case EUS_NODE_LOCAL:
        compile_local(c, node->local);
        break;
    case EUS_NODE_SET_LOCAL:
        compile_set_local(c, node);
        break;
    case EUS_NODE_GLOBAL:
        emit(c, EXEC_GET_GLOBAL, exec_intern(c->machine, node->value), 1);
        break;
    case EUS_NODE_SET_GLOBAL:
        compile_operands(c, node, EXEC_SET_GLOBAL, exec_intern(c->machine, node->value), 0);
        break;
    case EUS_NODE_FUNCTION:
        compile_function_name(c, node->value);
        break;
    case EUS_NODE_OPERATION:
        compile_operation(c, node);
        break;
    case EUS_NODE_IF:
        compile_if(c, node);
        break;
    case EUS_NODE_OR:
    case EUS_NODE_PROGN:
        compile_sequence(c, node);
        break;
    case EUS_NODE_LET:
        compile_let(c, node);
        break;
    case EUS_NODE_DEFAULT:
        compile_default(c, node);
        break;
    case EUS_NODE_WHILE:
        compile_while(c, node);
        break;
    case EUS_NODE_BLOCK:
    case EUS_NODE_CATCH:
        compile_catch(c, node);
        break;
    case EUS_NODE_RETURN:
    case EUS_NODE_GO:
        compile_exit(c, node);
        break;
    case EUS_NODE_TAGBODY:
        compile_tagbody(c, node);
        break;
    case EUS_NODE_THROW:
        compile_operands(c, node, EXEC_THROW, 0, 0);
        break;
    case EUS_NODE_LAMBDA:
        compile_lambda(c, node->lambda);
        break;
    case EUS_NODE_CALL:
        compile_call(c, node);
        break;
    case EUS_NODE_CALL_NAMED:
        compile_named_call(c, node);
        break;
    default:
        refuse(c, "form", node->form);
    }
    c->located = outer;
}

static void compile_prologue(compiler *c, const eus_lambda *lambda)
{
    size_t first_capture = 1 + lambda->parameter_count + EXEC_LINK_WORDS;
    c->depth = c->deepest = first_capture + lambda->capture_count;
    for (size_t i = 0; i < lambda->capture_count; i++)
        lambda->captures[i]->home = (int)(first_capture + i);
    for (size_t i = 0; i < lambda->parameter_count; i++) {
        lambda->parameters[i]->home = (int)(1 + i);
        if (eus_is_boxed(lambda->parameters[i])) {
            emit(c, EXEC_GET_LOCAL, 1 + i, 1);
            emit_box(c);
            emit(c, EXEC_SET_LOCAL, 1 + i, 0);
            emit_drop(c, EXEC_DROP, 1);
        }
    }
}

void exec_compile(exec_machine *machine, exec_function *function)
{
    exec_drop_code(machine, function); /* An earlier attempt may have been cut short. */
    eus_unit unit;
    const eus_lambda *lambda = eus_resolve(machine->ctx, &unit, function->template, true);
    compiler c = {machine, function, &unit,
                  .located = function->once ? exec_top_level_form(machine) : lambda->body->located,
                  .last_kept = EUS_NIL};
    compile_prologue(&c, lambda);
    compile_node(&c, lambda->body);
    emit(&c, EXEC_RETURN, 0, 0);
    function->arity = lambda->arity;
    function->keywords = exec_keep(machine, function, lambda->keywords);
    function->assumed = exec_keep(machine, function, unit.assumed);
    function->parameter_count = lambda->parameter_count;
    function->capture_count = lambda->capture_count;
    function->frame_words = c.deepest;
    eus_keep_alive(unit.kept);
    if (!function->once && machine->store->type->note_code)
        machine->store->type->note_code(machine->store);
}
