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
 */
final class ArrivalIntent {
  /*
   * An arrival changes two words, the barrier's count and the caller's node, and a process can die
   * between them. So, as in a write-ahead log, the participant first records its intent in its slot:
   *
   *   1  if the word names a last writer whose intent is this very word, set that intent to APPLIED
   *   2  intent = the word that we are about to write, which names us as the last writer
   *   3  compare-and-set the barrier's word
   *   4  if that succeeded, write the round into the node
   *   5  intent = NONE
   *
   * The intent is thus NONE, pending (a signature of the new word) or APPLIED. A recoverer that finds
   * it pending must learn whether step 3 succeeded. If it did, then either the barrier still has that
   * word, or whoever replaced the word did step 1 first. For example:
   *
   *   P  2: intent = (round 5, 1 arrival, writer P)     3: succeeds     killed
   *   Q  1: P's intent = APPLIED                        3: (5, 1, P) -> (5, 2, Q)
   *   R  recovers P: finds APPLIED, so does P's step 4, and then withdraws the node: (5, 2) -> (5, 1)
   *
   * All threads of a participant share its intent, and take turns. Each reads the word during its
   * turn, so no word that names the participant can equal an intent that has not been applied.
   *
   * Had P been killed before step 3, the word would never have named P, its intent would still be
   * pending, and R would leave the count alone. Ending a round skips step 1, since arrivals of an
   * earlier round need no withdrawing. A withdrawal takes the same steps, and the recoverer uses the
   * dead participant's own intent for it, so that a second death is handled like the first.
   *
   * An arrival makes release stores even where plain ones would do. Each access mode is more methods for
   * every JVM to compile, which slows a barrier's first rounds.
   *
   * Invariant: a barrier's arrivals equal the nodes that count in its round, once intents are resolved.
   * Takes effect: at step 3.
   * Death: the recoverer resolves the intent, and then withdraws each node.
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

  /** Adds an arrival to a word that was read earlier; false if the word has changed. */
  boolean tryArrive(int node, long id, long word, long round) {
    // Another thread of this participant may have read the same word and arrived first. This intent
    // would then equal the barrier's word, and pass for applied.
    if (memory.getLongVolatile((long) CellLayout.cell(id) + WORD) != word) {
      return false;
    }
    memory.setLongRelease((long) node + NODE_ROUND, 0);
    memory.setLongRelease((long) node + NODE_BARRIER, id);
    return tryUpdate(node, id, word, 1, round + 1);
  }

  /** Takes an arrival back. Returns false if it does not count, because its round is over. */
  boolean withdraw(int node) {
    long counted = memory.getLong((long) node + NODE_ROUND);
    if (counted == 0) {
      return false;
    }
    long id = memory.getLong((long) node + NODE_BARRIER);
    int cell = CellLayout.cell(id);
    long word = memory.getLongVolatile((long) cell + WORD);
    while (BarrierLayout.round(memory, cell, word) + 1 == counted) {
      if (tryUpdate(node, id, word, -1, 0)) {
        return true;
      }
      word = memory.getLongVolatile((long) cell + WORD);
    }
    return false;
  }

  private boolean tryUpdate(int node, long id, long word, int change, long counted) {
    int cell = CellLayout.cell(id);
    long next = BarrierLayout.changed(word, BarrierLayout.arrivals(word) + change, slot);
    markApplied(id, word);
    memory.setLongRelease(record + INTENT_NODE, node);
    memory.setLongRelease(record + INTENT_ROUND, counted);
    memory.setLongRelease(record + INTENT, signature(id, next));
    boolean applied = memory.compareAndSetLong((long) cell + WORD, word, next);
    if (applied) {
      memory.setLongRelease((long) node + NODE_ROUND, counted);
    }
    memory.setLongRelease(record + INTENT, NONE);
    return applied;
  }

  /**
   * Marks the previous update as applied before its word is overwritten, so that recovery can still
   * tell if its process dies. This must precede every change within a round.
   */
  void markApplied(long id, long word) {
    int lastWriter = BarrierLayout.lastWriter(word);
    if (lastWriter >= 0) {
      long intent = firstRecord + lastWriter * recordStep + INTENT;
      long signature = signature(id, word);
      if (memory.getLongVolatile(intent) == signature) {
        memory.compareAndSetLong(intent, signature, APPLIED);
      }
    }
  }

  /** Brings a dead participant's node into line with the update that it had under way, if any. */
  void resolve() {
    if (memory.getLongVolatile(record + INTENT) != NONE) {
      long node = memory.getLong(record + INTENT_NODE);
      long id = memory.getLong(node + NODE_BARRIER);
      // The word first: whoever replaces it has marked the record by then.
      long word = memory.getLongVolatile((long) CellLayout.cell(id) + WORD);
      long intent = memory.getLongVolatile(record + INTENT);
      if (intent == APPLIED || intent == signature(id, word)) {
        memory.setLong(node + NODE_ROUND, memory.getLong(record + INTENT_ROUND));
      }
      memory.setLongVolatile(record + INTENT, NONE);
    }
  }

  /**
   * Names one value of one barrier's word, and is never NONE or APPLIED. The id is mixed in because
   * barriers that are used in step have equal words.
   */
  private static long signature(long id, long word) {
    long signature = word + id * 0x9E3779B97F4A7C15L;
    return signature >>> 1 == 0 ? signature + 2 : signature;
  }
}
