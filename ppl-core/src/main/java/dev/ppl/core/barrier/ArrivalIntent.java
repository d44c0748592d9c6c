package dev.ppl.core.barrier;

import static dev.ppl.core.barrier.BarrierLayout.NODE_BARRIER;
import static dev.ppl.core.barrier.BarrierLayout.NODE_ROUND;
import static dev.ppl.core.barrier.BarrierLayout.WORD;
import static dev.ppl.core.roster.SlotLayout.INTENT;
import static dev.ppl.core.roster.SlotLayout.INTENT_NODE;
import static dev.ppl.core.roster.SlotLayout.INTENT_ROUND;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.shm.Region;

/**
 * Adds and withdraws one participant's barrier arrivals, so that a survivor can tell which of them
 * count. One thread uses it at a time.
 *
 * <p>A seat is a node that records one arrival: its value is the barrier's id, and its extra word
 * the round plus one in which it counts, or 0.
 */
final class ArrivalIntent {
  /*
   * Invariant: a barrier's arrivals equal the seats that count in its round, but for moves under
   *   way. Such a move has landed exactly if the barrier's word still is the one that it recorded,
   *   or whoever replaced that word has marked the record first.
   * Takes effect: at the compare-and-set of the barrier's word.
   * Death: the recoverer settles the recorded move, then withdraws each seat with the same record.
   * Progress: lock-free.
   */

  private static final long NONE = 0;
  private static final long APPLIED = 1;

  private final Region memory;
  private final int slot;
  private final long record;
  private final long firstRecord;
  private final long recordStep;

  ArrivalIntent(Region memory, ControlLayout layout, int slot) {
    this.memory = memory;
    this.slot = slot;
    record = layout.slot(slot);
    firstRecord = layout.slot(0);
    recordStep = layout.slot(1) - firstRecord;
  }

  /** Returns the word that it found, which is the expected one if the arrival counts. */
  long arrive(int node, long id, long word, long round) {
    memory.setLong((long) node + NODE_ROUND, 0);
    memory.setLongRelease((long) node + NODE_BARRIER, id);
    return update(node, id, word, 1, round + 1);
  }

  /** Returns false if the seat does not count, because its round is over. */
  boolean withdraw(int node) {
    long counted = memory.getLong((long) node + NODE_ROUND);
    if (counted == 0) {
      return false;
    }
    long id = memory.getLong((long) node + NODE_BARRIER);
    int cell = CellLayout.cell(id);
    long word = memory.getLongVolatile((long) cell + WORD);
    while (BarrierLayout.round(memory, cell, word) + 1 == counted) {
      long found = update(node, id, word, -1, 0);
      if (found == word) {
        return true;
      }
      word = found;
    }
    return false;
  }

  private long update(int node, long id, long word, int change, long counted) {
    int cell = CellLayout.cell(id);
    long next = BarrierLayout.changed(word, BarrierLayout.arrivals(word) + change, slot);
    markApplied(id, word);
    memory.setLong(record + INTENT_NODE, node);
    memory.setLong(record + INTENT_ROUND, counted);
    memory.setLongRelease(record + INTENT, signature(id, next));
    long found = memory.compareAndExchangeLong((long) cell + WORD, word, next);
    if (found == word) {
      memory.setLong((long) node + NODE_ROUND, counted);
    }
    memory.setLongRelease(record + INTENT, NONE);
    return found;
  }

  /** Tells a word's mover that it landed. This comes before any change within the same round. */
  void markApplied(long id, long word) {
    int lastWriter = BarrierLayout.lastWriter(word);
    if (lastWriter >= 0) {
      long move = firstRecord + lastWriter * recordStep + INTENT;
      long signature = signature(id, word);
      if (memory.getLongVolatile(move) == signature) {
        memory.compareAndSetLong(move, signature, APPLIED);
      }
    }
  }

  /** Finishes the move that a dead participant had under way. */
  void resolve() {
    if (memory.getLongVolatile(record + INTENT) != NONE) {
      long node = memory.getLong(record + INTENT_NODE);
      long id = memory.getLong(node + NODE_BARRIER);
      // The word first: whoever replaces it has marked the record by then.
      long word = memory.getLongVolatile((long) CellLayout.cell(id) + WORD);
      long move = memory.getLongVolatile(record + INTENT);
      if (move == APPLIED || move == signature(id, word)) {
        memory.setLong(node + NODE_ROUND, memory.getLong(record + INTENT_ROUND));
      }
      memory.setLongVolatile(record + INTENT, NONE);
    }
  }

  /** Barriers used in step have equal words, so the id is mixed in. */
  private static long signature(long id, long word) {
    long signature = word + id * 0x9E3779B97F4A7C15L;
    return signature >>> 1 == 0 ? signature + 2 : signature;
  }
}
