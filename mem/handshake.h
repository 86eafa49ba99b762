/* The concurrent collector's handshakes: no thread stops, and no thread waits for another.
 *
 * The manager posts a *request*. A thread that is inside the heap answers at its next safepoint and
 * goes on. One that is outside counts as having answered, because it acts on the latest request as
 * it comes in, before it touches anything. Only the manager waits. So threads are in different
 * phases at one time, and this is why nothing is lost.
 *
 * A cell is *white* if it has the last cycle's colour and *black* if it has this one's. A black
 * cell is *grey* while its slots are yet to be scanned; to *shade* is to make a white cell grey.
 *
 *   1. ARM       The barrier goes on: a store shades the value that it overwrites, and its new one.
 *   2. ARM       Nothing changes. Stores that were under way at the end of 1 are over.
 *   3. SNAPSHOT  The thread's roots are copied, and it is *scanned*. From now on its cells are born
 *                black, and its barrier shades only the overwritten value.
 *                When all are scanned, the manager copies the shared roots, shades what all the
 *                copies point to, and marks.
 *   4. ARM       Nothing changes. It is repeated until nobody objects to the end of marking.
 *                The manager then breaks weak references and finds the finalizers that are due.
 *   5. DISARM    The barrier goes off, and the manager sweeps.
 *
 * Call a cell *safe* if it is black at the end. A scanned thread only ever holds safe cells, by
 * induction over time on the ways in which it gets one:
 *
 * - It had it at its snapshot, which is shaded; or it made it since, so it was born black.
 * - It read it from a slot of a safe cell. If a scanned thread put it there, with the barrier or as
 *   a fresh cell's first contents, it is safe already. If an armed thread stored it, that store
 *   shaded it. Otherwise it was there before 1 ended, or is the first contents of a cell born
 *   white. Then either the marker finds it there, or a store overwrites it, and the first such
 *   store has read and shaded it. That needs 2: without it, a store could read the slot, lose its
 *   processor while a thread with no barrier yet fills the slot, and then overwrite a value that it
 *   never saw.
 * - It read it from a shared root. That is the same case, with mem_store_root as the barrier and
 *   the manager's copy as the marker. A root that is written once needs no barrier: an unscanned
 *   thread wrote it before that copy, or a scanned one wrote a safe cell.
 * - It read it from a weak reference or took it as an action, which shades it.
 *
 * No other way is allowed: threads pass each other cells only through cells and shared roots. After
 * 3 all threads are scanned, so what they can reach is safe.
 *
 * *Marking ends* by a verdict (grey.c). The manager proposes the end, works until it finds nothing
 * grey, and shakes hands. Whoever shades a cell or marks for the manager objects afterwards, and
 * before its next safepoint. So work that the manager did not find has been objected to when the
 * handshake is over, and otherwise the verdict becomes final, in one atomic step. A reader of a
 * weak reference to a white cell races with that step: it objects first and keeps the cell, or it
 * is late and finds the cell dead, as every later reader does.
 *
 * *The roots of a thread that is outside* are copied by the manager, which the thread does not wait
 * for. If it comes in meanwhile it copies them itself. One atomic step decides whose copy counts,
 * and the thread takes that step before it changes a root, so a copy that counts is consistent. The
 * loser's may be torn. It is dropped, and while it is made no bound or link in it is followed
 * without asking first whether the thread is still away.
 *
 * *A copy is ambiguous*, and a stale word in it must revive nothing. Allocation paints, and each
 * cycle sweeps every span, so just the cells that exist are white. The exception is a thread's
 * stock, which is painted before it is used: it turns black with the snapshot, before any word is
 * looked up.
 *
 * *The sweep* only erases white marks, and after 5 nobody paints white or looks at a white cell. So
 * it can pass over a span that a thread is carving (mem/span.h), and needs nothing of that thread.
 */
#ifndef MEM_HANDSHAKE_H
#define MEM_HANDSHAKE_H

#include "mem/state.h"

typedef enum { MEM_DISARM, MEM_ARM, MEM_SNAPSHOT } mem_step;

/* The manager's side; the registry is locked. `colour` is for the cells that threads make. */
void mem_post_request(mem_heap *heap, mem_step step, uint8_t colour);
/* Unlocks the registry while it waits, unless the caller has `stopped` all threads. Even then one
 * may be inside for a moment, until it finds the fence closed. A snapshot leaves all roots but the
 * actions in heap->snapshot. */
void mem_shake_hands(mem_heap *heap, mem_step step, uint8_t colour, bool stopped);

/* A thread's side. The first two are called outside the heap, with the registry locked. */
void mem_join_handshakes(mem_mutator *mutator);
void mem_quit_handshakes(mem_mutator *mutator);
void mem_answer(mem_mutator *mutator);

/* Follows every way of coming into the heap. The stack must be ready to be scanned. */
static inline void mem_answer_if_asked(mem_mutator *mutator)
{
    if (unlikely(__atomic_load_n(&mutator->reader.attention, __ATOMIC_SEQ_CST) &
                 MEM_ATTENTION_HANDSHAKE))
        mem_answer(mutator);
}

/* For the manager: whether all that it has read of a thread's roots so far is consistent. */
bool mem_still_owes_roots(const mem_mutator *mutator);

#endif
