#include "eus/compile/assembler.h"

#include <stdarg.h>

enum { LONGEST_INSTRUCTION = 9 };

static const char *const operands_of[] = {
#define OPERANDS(name, operands) operands,
    EUS_OPCODES(OPERANDS)
#undef OPERANDS
};

static eus_opcode paired(eus_opcode first, eus_opcode second)
{
    switch (first << 16 | second) {
#define PAIR(first, second)                                                                        \
    case EUS_DO_##first << 16 | EUS_DO_##second:                                                   \
        return EUS_DO_##first##_THEN_##second;
        EUS_PAIRS(PAIR)
#undef PAIR
    default:
        return first;
    }
}

eus_assembler eus_start_assembling(eus_unit *unit)
{
    return (eus_assembler){.unit = unit,
                           .within = EUS_NIL,
                           .constants = EUS_NIL,
                           .forms = EUS_NIL,
                           .variables = EUS_NIL};
}

static void make_room(eus_assembler *out)
{
    if (out->length + LONGEST_INSTRUCTION <= out->capacity)
        return;
    out->capacity = out->capacity ? 2 * out->capacity : 64;
    if (out->capacity > INT32_MAX)
        eus_error(out->unit->ctx, EUS_ERROR_SYNTAX, "the function is too large to compile");
    int32_t *words = eus_unit_allocate(out->unit, out->capacity * sizeof *words);
    if (out->length)
        memcpy(words, out->words, out->length * sizeof *words);
    out->words = words;
}

void eus_note_row(eus_assembler *out, const eus_node *node, size_t offset)
{
    eus_value reversed[] = {node->within, node->located, node->form, eus_fixnum((int64_t)offset)};
    out->forms = eus_list_from(out->unit->ctx, reversed, EUS_ROW_WORDS, out->forms);
    out->form_count += EUS_ROW_WORDS;
    out->form = node->form;
    out->located = node->located;
    out->within = node->within;
}

/* The library's forms are shown to nobody. */
static void note_node(eus_assembler *out, const eus_node *node)
{
    ((eus_node *)node)->offset = (int)out->length;
    if (node->within != out->within ||
        (!out->unit->library && (node->form != out->form || node->located != out->located)))
        eus_note_row(out, node, out->length);
}

static int32_t jump_to(const eus_assembler *out, eus_label *label)
{
    size_t end = out->length + 1;
    if (label->placed)
        return (int32_t)label->position - (int32_t)end;
    int32_t earlier = (int32_t)label->position;
    label->position = end;
    return earlier;
}

void eus_emit(eus_assembler *out, const eus_node *node, eus_opcode opcode, ...)
{
    make_room(out);
    if (node)
        note_node(out, node);
    /* The second of a pair is entered as itself, so it is not made the first of the next. */
    eus_opcode before = out->length ? (eus_opcode)out->words[out->previous] : EUS_DO_HALT;
    if (paired(before, opcode) != before)
        out->words[out->previous] = (int32_t)paired(before, opcode);
    else
        out->previous = out->length;
    out->words[out->length++] = (int32_t)opcode;
    eus_value constants[2];
    size_t count = 0;
    va_list operands;
    va_start(operands, opcode);
    for (const char *letter = operands_of[opcode]; *letter; letter++, out->length++) {
        if (*letter == 'k') {
            constants[count] = va_arg(operands, eus_value);
            memcpy(&out->words[out->length++], &constants[count++], sizeof *constants);
        } else if (*letter == 'j') {
            out->words[out->length] = jump_to(out, va_arg(operands, eus_label *));
        } else {
            out->words[out->length] = va_arg(operands, int);
        }
    }
    va_end(operands);
    while (count--)
        if (mem_is_reference(constants[count]))
            out->constants = eus_cons(out->unit->ctx, constants[count], out->constants);
}

void eus_place_label(eus_assembler *out, eus_label *label)
{
    for (size_t end = label->position; end;) {
        size_t earlier = (size_t)out->words[end - 1];
        out->words[end - 1] = (int32_t)(out->length - end);
        end = earlier;
    }
    *label = (eus_label){true, out->length};
}

void eus_note_variable(eus_assembler *out, const eus_local *local, size_t first)
{
    eus_context *ctx = out->unit->ctx;
    if (out->unit->library || local->name == EUS_NIL || local->special ||
        eus_slot(local->name, EUS_SYMBOL_PACKAGE) == EUS_NIL)
        return;
    eus_storage storage = eus_is_boxed(local) ? EUS_STORED_IN_BOX
                          : local->forwarded  ? EUS_STORED_FORWARDED
                                              : EUS_STORED_PLAINLY;
    eus_value entry =
        EUS_LIST(ctx, local->name, eus_fixnum(local->home), eus_fixnum((int64_t)first),
                 eus_fixnum((int64_t)out->length), eus_fixnum(storage), local->within);
    out->variables = eus_cons(ctx, entry, out->variables);
}

eus_code *eus_finish_assembling(eus_assembler *out, const eus_lambda *lambda, size_t frame_size)
{
    eus_context *ctx = out->unit->ctx;
    eus_value forms =
        out->form_count ? eus_make_vector(ctx, EUS_CLASS_VECTOR, out->form_count) : EUS_NIL;
    for (size_t i = out->form_count; i--; out->forms = eus_cdr(out->forms))
        eus_set_element(ctx, forms, i, eus_car(out->forms));

    eus_code *code =
        eus_make_code(ctx, (out->length > out->padding ? out->length : out->padding) + 1);
    memcpy(code->instructions, out->words, out->length * sizeof *out->words);
    code->constants = out->constants;
    code->keywords = lambda->keywords;
    code->forms = forms;
    code->variables = out->variables;
    code->frame_size = frame_size;
    code->arity = lambda->arity;
    code->parameter_count = (uint32_t)lambda->parameter_count;
    bool exact = !lambda->arity.rest && !lambda->arity.keyed;
    code->signature = exact ? lambda->arity.positional : EUS_NO_EXACT_COUNT;
    eus_keep_alive(out->unit->kept);
    return code;
}
