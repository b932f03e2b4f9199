// The verifier's rules that depend on the path taken: no register is read before it is written, none is handed to
// another frame while an upvalue or the to-be-closed list still points at it, and no loop's state is tampered with.
#ifndef PERIGEE_BYTECODE_FLOW_H
#define PERIGEE_BYTECODE_FLOW_H

#include "vm/bytecode/refusal.h"
#include "vm/bytecode/scratch.h"

enum { FLOW_SCRATCH_LABELS, FLOW_SCRATCH_CAPTURES, FLOW_SCRATCH_COUNT };

// The function must obey every other rule. `label_at` has an entry for each instruction: a number from 1 to
// `label_count` at the first instruction and at each jump target, and 0 elsewhere.
void flow_check(const Loading *loading, const Proto *proto, const uint32_t *label_at, uint32_t label_count,
                Scratch scratches[static FLOW_SCRATCH_COUNT]);

#endif
