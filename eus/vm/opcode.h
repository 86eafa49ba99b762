/* The instructions of the bytecode machine, listed once.
 *
 * An instruction is a row of 32-bit words: the opcode, then its operands, spelled here as
 *
 *     r  a register          n  a number
 *     k  a value, in two words; the heap does not move, and the code keeps it alive
 *     j  a jump, counted from the end of the instruction
 *     d  where a call's result goes, counted from the callee's frame
 *
 * The result's register comes first. A name that ends in _K has a constant for its last operand. */
#ifndef EUS_VM_OPCODE_H
#define EUS_VM_OPCODE_H

#include "eus/vm/operations.h"

// clang-format off
#define EUS_ARITHMETIC_OPCODES(X, name) X(name, "rrr") X(name##_K, "rrk")
#define EUS_COMPARISON_OPCODES(X, name)                                                            \
    X(IF_##name, "rrj") X(UNLESS_##name, "rrj") X(IF_##name##_K, "rkj") X(UNLESS_##name##_K, "rkj")

/* A quick function's operands are followed by its primitive. A test starts with the truth value on
 * which it jumps. */
#define EUS_QUICK_OPCODES(X, name, spelling, count, use) EUS_##use##_OPCODES_##count(X, name)
#define EUS_VALUE_OPCODES_1(X, name) X(QUICK_##name, "rrk")
#define EUS_VALUE_OPCODES_2(X, name) X(QUICK_##name, "rrrk") X(QUICK_##name##_K, "rrkk")
#define EUS_VALUE_OPCODES_3(X, name) X(QUICK_##name, "rrrrk")
#define EUS_TEST_OPCODES_1(X, name) X(QUICK_##name, "nrkj")
#define EUS_TEST_OPCODES_2(X, name) X(QUICK_##name, "nrrkj") X(QUICK_##name##_K, "nrkkj")
#define EUS_TEST_OPCODES_3(X, name) X(QUICK_##name, "nrrrkj")

#define EUS_OPCODES(X)                                                                             \
    X(HALT, "")                                                                                    \
    X(RETURN_AGAIN, "")           /* from the frame that a moved one left */                       \
    X(NATIVE, "")                                                                                  \
    X(TICK, "k")                  /* burns fuel for a region; see eus/compile/region.h */          \
    X(LOOP, "krj")                /* the same, or runs the region's native code */                 \
    X(MOVE, "rr")                                                                                  \
    X(CONSTANT, "rk")                                                                              \
    X(DEFAULT, "rk")              /* the same, if the register is absent */                        \
    X(DEFAULTS, "rn")             /* nil, for a row of registers */                                \
    X(GLOBAL, "rk")                                                                                \
    X(SET_GLOBAL, "rk")                                                                            \
    X(FUNCTION, "rk")                                                                              \
    X(CAPTURED, "rn")                                                                              \
    X(CAPTURED_CONTENT, "rn")     /* of a captured box */                                          \
    X(BOX, "rr")                                                                                   \
    X(SLOT, "rrn")                /* a box's content is its slot 0 */                              \
    X(SET_SLOT, "rnr")                                                                             \
    X(NAMED_SLOT, "rrk")                                                                           \
    X(SET_NAMED_SLOT, "rrk")                                                                       \
    X(CLOSURE, "rkrn")            /* template, first capture, how many */                          \
    X(BIND, "rk")                                                                                  \
    X(UNBIND, "n")                                                                                 \
    X(CAR, "rr")                                                                                   \
    X(CDR, "rr")                                                                                   \
    X(CONS, "rrr")                                                                                 \
    X(LIST, "rrn")                /* first element, how many */                                    \
    X(COLLECT, "rrr")             /* head, last cons, element */                                   \
    X(SET_CAR, "rr")                                                                               \
    X(SET_CDR, "rr")                                                                               \
    X(FLOAT, "rr")                                                                                 \
    EUS_ARITHMETIC_OPCODES(X, ADD)                                                                 \
    EUS_ARITHMETIC_OPCODES(X, SUBTRACT)                                                            \
    EUS_ARITHMETIC_OPCODES(X, MULTIPLY)                                                            \
    EUS_ARITHMETIC_OPCODES(X, DIVIDE)                                                              \
    EUS_ARITHMETIC_OPCODES(X, MODULO)                                                              \
    X(ELEMENT, "rrrk")            /* the constant does what the machine does not */                \
    X(SET_ELEMENT, "rrrk")                                                                         \
    X(ELEMENT_K, "rrkk")                                                                           \
    X(SET_ELEMENT_K, "rkrk")                                                                       \
    X(MATRIX_ELEMENT, "rrrrk")                                                                     \
    X(SET_MATRIX_ELEMENT, "rrrrk")                                                                 \
    X(JUMP, "j")                                                                                   \
    X(SKIP, "j")                  /* forwards, and so no safepoint */                              \
    X(IF_CHECKED, "j")            /* the same, if what the code has inlined holds */               \
    X(FIRST_ITEM, "rnkj")         /* walk, manner, primitive; jumps if there is none */            \
    X(NEXT_ITEM, "rnkj")          /* jumps if there is one */                                      \
    X(IF_CONS, "rj")                                                                               \
    X(UNLESS_CONS, "rj")                                                                           \
    X(IF_TYPE, "rnj")             /* one of a set of eus_type_bit */                               \
    X(UNLESS_TYPE, "rnj")                                                                          \
    EUS_COMPARISON_OPCODES(X, EQ)                                                                  \
    EUS_COMPARISON_OPCODES(X, LESS)                                                                \
    EUS_COMPARISON_OPCODES(X, GREATER)                                                             \
    EUS_COMPARISON_OPCODES(X, AT_MOST)                                                             \
    EUS_COMPARISON_OPCODES(X, AT_LEAST)                                                            \
    EUS_COMPARISON_OPCODES(X, EQUAL)                                                               \
    EUS_QUICK_FUNCTIONS(EUS_QUICK_OPCODES, X)                                                      \
    X(TOKEN, "rk")                                                                                 \
    X(CATCH, "rj")                /* the tag; lands at a LAND */                                   \
    X(PROTECT, "j")                                                                                \
    X(CLEAN_UP, "")               /* ends a protected body; POP_EXIT ends its cleanup */           \
    X(LAND, "r")                  /* takes what was thrown, and into the next register whither */  \
    X(POP_EXIT, "")                                                                                \
    X(RESUME, "r")                /* goes on with what LAND took, unless that is nil */            \
    X(THROW, "rr")                                                                                 \
    X(CALL, "rnd")                /* frame, count; the function is in the frame */                 \
    X(CALL_K, "krnd")                                                                              \
    X(CALL_NAMED, "krnd")                                                                          \
    X(APPLY, "nkrnd")             /* whether the last is forwarded; the primitive */               \
    X(SEND, "rknrnd")             /* the receiver, the selector, its own cache entry */            \
    X(ASK, "rknrnd")              /* a send with no arguments */                                   \
    X(SEND_SUPER, "rknrnd")                                                                        \
    X(RETURN, "r")                                                                                 \
    X(RETURN_K, "k")                                                                               \
    X(WATCHED_RETURN, "r")        /* see eus/profile/profile.h */                                  \
    X(WATCHED_RETURN_K, "k")

/* Frequent pairs. The assembler gives the first instruction an opcode that goes straight on to the
 * second, which stays as it is, so that jumps may still land on it. */
#define EUS_PAIRS(X)                                                                               \
    X(MOVE, MOVE) X(MOVE, SLOT) X(MOVE, CONSTANT) X(MOVE, SEND) X(MOVE, SEND_SUPER)                \
    X(MOVE, CALL_K) X(MOVE, CALL_NAMED)                                                            \
    X(CONSTANT, MOVE) X(CONSTANT, CONSTANT) X(CONSTANT, SLOT) X(CONSTANT, SET_SLOT)                \
    X(CONSTANT, SEND) X(CONSTANT, CALL_K) X(CONSTANT, CALL_NAMED)                                  \
    X(SLOT, MOVE) X(SLOT, SLOT) X(SLOT, SKIP) X(SLOT, IF_EQ_K) X(SLOT, UNLESS_EQ_K) X(SLOT, RETURN)\
    X(SLOT, SEND) X(SLOT, ASK) X(SLOT, CALL_K) X(SLOT, CALL_NAMED) X(SLOT, SUBTRACT)                            \
    X(SET_SLOT, SET_SLOT) X(SET_SLOT, SLOT) X(SET_SLOT, SKIP) X(SET_SLOT, RETURN)                  \
    X(DEFAULT, DEFAULT) X(DEFAULT, IF_EQ_K) X(DEFAULT, UNLESS_EQ_K)                                \
    X(CAR, CDR) X(CAR, IF_EQ_K) X(CAR, CALL_NAMED) X(CDR, CAR) X(CDR, MOVE) X(CDR, CALL_NAMED)     \
    X(CAR, CAR) X(CDR, CDR) X(CAR, IF_CHECKED) X(CAR, CONS) X(MOVE, SKIP) X(CONSTANT, SKIP)        \
    X(GLOBAL, ELEMENT) X(GLOBAL, GLOBAL) X(MOVE, LIST) X(MOVE, APPLY) X(MOVE, CALL)                \
    X(ELEMENT, MULTIPLY) X(ELEMENT, ADD) X(ELEMENT, ELEMENT) X(ELEMENT, ADD_K)                     \
    X(ELEMENT_K, ELEMENT_K) X(ELEMENT_K, MULTIPLY)                                                 \
    X(MULTIPLY, ADD) X(MULTIPLY, SUBTRACT) X(MULTIPLY, MULTIPLY)                                   \
    X(ADD_K, IF_LESS) X(ADD_K, IF_LESS_K) X(ADD_K, UNLESS_AT_LEAST) X(ADD_K, UNLESS_GREATER)       \
    X(ADD_K, ELEMENT) X(ADD_K, CALL_NAMED) X(SUBTRACT_K, CALL_NAMED)
// clang-format on

typedef enum {
#define EUS_OPCODE(name, operands) EUS_DO_##name,
    EUS_OPCODES(EUS_OPCODE)
#undef EUS_OPCODE
#define EUS_PAIR(first, second) EUS_DO_##first##_THEN_##second,
        EUS_PAIRS(EUS_PAIR)
#undef EUS_PAIR
            EUS_OPCODE_COUNT
} eus_opcode;

/* How the variants of a test follow its first opcode. */
enum { EUS_UNLESS_STEP = 1, EUS_CONSTANT_STEP = 2, EUS_COMPARISON_STEP = 4 };

static inline eus_value eus_constant_at(const int32_t *word)
{
    eus_value value;
    memcpy(&value, word, sizeof value);
    return value;
}

#endif
