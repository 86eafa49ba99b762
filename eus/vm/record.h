/* Recording the types that instructions work on, for the C generator.
 *
 * The machine does this in short bursts, in which it dispatches through a second table. So it costs
 * nothing in between, and what is recorded is a sample: a hint, and never a proof. */
#ifndef EUS_VM_RECORD_H
#define EUS_VM_RECORD_H

#include "eus/core/frame.h"
#include "eus/vm/opcode.h"

/* For an instruction that is about to run. Gives its opcode as if it started no pair, so that the
 * next one is dispatched, and recorded, too. */
eus_opcode eus_record_types(const eus_value *frame, const int32_t *pc);

#endif
