#include "eus/vm/record.h"

#include "eus/vm/operation.h"

static eus_opcode unpaired(eus_opcode opcode)
{
    static const uint16_t firsts[EUS_OPCODE_COUNT] = {
#define PAIR(first, second) [EUS_DO_##first##_THEN_##second] = EUS_DO_##first,
        EUS_PAIRS(PAIR)
#undef PAIR
    };
    return firsts[opcode] ? (eus_opcode)firsts[opcode] : opcode;
}

static eus_seen seen_in_numbers(eus_value a, eus_value b)
{
    return eus_both_fixnums(a, b)               ? EUS_SEEN_FIXNUMS
           : eus_is_float(a) || eus_is_float(b) ? EUS_SEEN_FLOATS
                                                : EUS_SEEN_OTHER;
}

static eus_seen seen_in_elements(eus_value sequence)
{
    if (eus_has_kind(sequence, EUS_KIND_ARRAY))
        sequence = eus_slot(sequence, EUS_ARRAY_ENTITY);
    return eus_has_kind(sequence, EUS_KIND_FLOAT_VECTOR) ? EUS_SEEN_FLOATS
           : eus_has_kind(sequence, EUS_KIND_VECTOR)     ? EUS_SEEN_VECTOR
                                                         : EUS_SEEN_OTHER;
}

/* Of a register, and a register or a constant after it. */
static eus_seen seen_in_operands(const eus_value *frame, const int32_t *operands, bool constant)
{
    return seen_in_numbers(frame[operands[0]],
                           constant ? eus_constant_at(operands + 1) : frame[operands[1]]);
}

static unsigned seen_at(const eus_value *frame, const int32_t *pc, eus_opcode opcode)
{
    if (opcode >= EUS_DO_ADD && opcode <= EUS_DO_MODULO_K)
        return seen_in_operands(frame, pc + 2, (opcode - EUS_DO_ADD) % 2);
    if (opcode >= EUS_DO_IF_LESS && opcode <= EUS_DO_UNLESS_EQUAL_K)
        return seen_in_operands(frame, pc + 1, (opcode - EUS_DO_IF_LESS) & EUS_CONSTANT_STEP);
    switch (opcode) {
    case EUS_DO_ELEMENT:
    case EUS_DO_ELEMENT_K:
    case EUS_DO_MATRIX_ELEMENT:
        return seen_in_elements(frame[pc[2]]);
    case EUS_DO_SET_ELEMENT:
    case EUS_DO_SET_ELEMENT_K:
    case EUS_DO_SET_MATRIX_ELEMENT:
        return seen_in_elements(frame[pc[1]]);
    default:
        return opcode >= EUS_DO_QUICK_abs && opcode < EUS_DO_TOKEN
                   ? seen_in_numbers(frame[pc[2]], frame[pc[2]])
                   : 0;
    }
}

eus_opcode eus_record_types(const eus_value *frame, const int32_t *pc)
{
    eus_opcode opcode = unpaired((eus_opcode)*pc);
    unsigned seen = seen_at(frame, pc, opcode);
    const eus_code *code = seen ? eus_frame_code(frame) : NULL;
    if (code && code->seen) {
        uint8_t *bits = &code->seen[pc - code->instructions];
        if (seen & ~__atomic_load_n(bits, __ATOMIC_RELAXED))
            __atomic_fetch_or(bits, seen, __ATOMIC_RELAXED);
    }
    return opcode;
}
