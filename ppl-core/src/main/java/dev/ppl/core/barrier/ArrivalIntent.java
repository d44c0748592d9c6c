package dev.ppl.core.barrier;

import static dev.ppl.core.barrier.BarrierLayout.ARRIVALS_SHIFT;
import static dev.ppl.core.barrier.BarrierLayout.LAST_WRITER;
import static dev.ppl.core.barrier.BarrierLayout.LAST_WRITER_SHIFT;
import static dev.ppl.core.barrier.BarrierLayout.NODE_BARRIER;
import static dev.ppl.core.barrier.BarrierLayout.NODE_ROUND;
import static dev.ppl.core.barrier.BarrierLayout.STAMP;
import static dev.ppl.core.barrier.BarrierLayout.WORD;
import static dev.ppl.core.roster.SlotLayout.INTENT;
import static dev.ppl.core.roster.SlotLayout.INTENT_CHANGE;
import static dev.ppl.core.roster.SlotLayout.INTENT_NODE;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.Store;
import dev.ppl.shm.Region;
import dev.ppl.shm.Words;

/**
 * Adds and withdraws one participant's barrier arrivals, so that a survivor can tell which of them
 * count. One thread uses it at a time.
 */
final class ArrivalIntent {
  /*
   * An arrival changes the barrier's count and the record of whose arrivals that holds, and a process
   * can die between the two. So, as in a write-ahead log, the participant first puts its intent in its
   * slot. The intent is NONE, pending (negative) or applied (the round plus one):
   *
   *   1  if the word's last writer still has this very word pending, mark its intent applied
   *   2  intent = pending: a signature of the new word, which names us as the last writer
   *   3  compare-and-set the barrier's word
   *   4  intent = applied, or NONE if that failed
   *
   * A recoverer that finds it pending must learn whether step 3 succeeded. If it did, then either the
   * barrier still has that word, or whoever replaced the word did step 1 first. For example:
   *
   *   P  2: intent = (round 5, 1 arrival, writer P)     3: succeeds     killed
   *   Q  1: P's intent = applied in round 5             3: (5, 1, P) -> (5, 2, Q)
   *   R  recovers P: finds it applied, and so withdraws the arrival: (5, 2) -> (5, 1)
   *
   * Had P been killed before step 3, the word would never have named P, its intent would still be
   * pending, and R would leave the count alone. Ending a round skips step 1, since arrivals of an
   * earlier round need no withdrawing. A withdrawal takes the same steps, and the recoverer uses the
   * dead participant's own intent for it, so that a second death is handled like the first.
   *
   * The slot also says which node the intent is about, and whether it adds or withdraws. As in a
   * log's checkpoint, the node is written only when the intent is needed for something else. So a
   * thread that arrives at one barrier again and again makes just the two stores above.
   *
   * All threads of a participant share its intent, and take turns. Each reads the word during its
   * turn, so no word that names the participant can equal an intent that has not been applied.
   *
   * Invariant: a barrier's arrivals equal the nodes that count in its round, after all checkpoints.
   * Takes effect: at step 3.
   * Death: the recoverer makes a checkpoint, and then withdraws each node.
   * Progress: lock-free.
   */

  static final int ARRIVE = 1;
  private static final int WITHDRAW = -1;

  private static final long NONE = 0;
  private static final long PENDING = Long.MIN_VALUE;

  /**
   * Mixes a barrier's id into a signature, since barriers that are used in step have equal words.
   */
  private static final long ID_MIXER = 0x9E3779B97F4A7C15L;

  private final Region memory;
  private final Words words;
  private final long record;

  // The intents of this slot and of slot 0, and the distance between two, all as indexes in words.
  private final int intent;
  private final int firstIntent;
  private final int intentStep;

  /** The bits that name this participant as a word's last writer. */
  private final long writer;

  // What the slot and its node say that the intent is about. The node is 0 if that is not known.
  private int preparedNode;
  private long preparedId;
  private int preparedChange;

  ArrivalIntent(Store store, int slot) {
    memory = store.memory();
    words = store.words();
    record = store.layout().slot(slot);
    intent = (store.layout().slot(slot) + INTENT) / Long.BYTES;
    firstIntent = (store.layout().slot(0) + INTENT) / Long.BYTES;
    intentStep = (store.layout().slot(1) + INTENT) / Long.BYTES - firstIntent;
    writer = (slot + 1L) << LAST_WRITER_SHIFT;
  }

  /** Clears a new slot's intent. Only a damaged file has one, and its node could be anywhere. */
  void discard() {
    if (words.getVolatile(intent) != NONE) {
      words.setRelease(intent, NONE);
    }
  }

  /** Changes the arrivals in a word that was read earlier; false if the word has changed. */
  boolean tryUpdate(int node, long id, int wordIndex, long word, long round, int change) {
    if (node != preparedNode || id != preparedId || change != preparedChange) {
      prepare(node, id, change);
    }
    // Another thread of this participant may have read the same word and arrived first. This intent
    // would then equal the barrier's word, and pass for applied.
    if (words.getVolatile(wordIndex) != word) {
      return false;
    }
    markApplied(id, word, round);
    long recounted = (word & ~(LAST_WRITER | STAMP)) + ((long) change << ARRIVALS_SHIFT);
    long next = recounted | writer | ((word + 1) & STAMP);
    words.setRelease(intent, signature(id, next));
    boolean applied = words.compareAndSet(wordIndex, word, next);
    words.setRelease(intent, applied ? round + 1 : NONE);
    return applied;
  }

  private void prepare(int node, long id, int change) {
    checkpoint();
    preparedNode = 0; // An Error may leave the rest half done.
    if (memory.getLong((long) node + NODE_BARRIER) != id) {
      memory.setLongRelease((long) node + NODE_ROUND, 0);
      memory.setLongRelease((long) node + NODE_BARRIER, id);
    }
    memory.setLongRelease(record + INTENT_NODE, node);
    memory.setLongRelease(record + INTENT_CHANGE, change);
    preparedId = id;
    preparedChange = change;
    preparedNode = node;
  }

  /** Takes an arrival back. Returns false if it does not count, because its round is over. */
  boolean withdraw(int node) {
    checkpoint();
    long counted = memory.getLong((long) node + NODE_ROUND);
    if (counted == 0) {
      return false;
    }
    long id = memory.getLong((long) node + NODE_BARRIER);
    int cell = CellLayout.cell(id);
    int wordIndex = (cell + WORD) / Long.BYTES;
    long word = words.getVolatile(wordIndex);
    while (BarrierLayout.round(memory, cell, word) + 1 == counted) {
      if (tryUpdate(node, id, wordIndex, word, counted - 1, WITHDRAW)) {
        checkpoint();
        return true;
      }
      word = words.getVolatile(wordIndex);
    }
    return false;
  }

  /**
   * Marks the previous update as applied before its word is overwritten, so that recovery can still
   * tell if its process dies. This must precede every change within a round.
   */
  void markApplied(long id, long word, long round) {
    int lastWriter = (int) ((word & LAST_WRITER) >>> LAST_WRITER_SHIFT) - 1;
    if (lastWriter >= 0) {
      int theirs = firstIntent + lastWriter * intentStep;
      long found = words.getVolatile(theirs);
      if (found < 0 && found == signature(id, word)) {
        words.compareAndSet(theirs, found, round + 1);
      }
    }
  }

  /** Writes the outcome of the last update into its node, and clears the intent. */
  void checkpoint() {
    long found = words.getVolatile(intent);
    if (found != NONE) {
      long node = memory.getLong(record + INTENT_NODE);
      long counted = found > 0 ? found : resolve(memory.getLong(node + NODE_BARRIER));
      if (counted > 0) {
        boolean arrived = memory.getLong(record + INTENT_CHANGE) == ARRIVE;
        memory.setLongRelease(node + NODE_ROUND, arrived ? counted : 0);
      }
      words.setRelease(intent, NONE);
    }
  }

  /** Returns what step 4 would have written, had a death or an Error not prevented it. */
  private long resolve(long id) {
    int cell = CellLayout.cell(id);
    // The word first: whoever replaces it has marked the intent by then.
    long word = memory.getLongVolatile((long) cell + WORD);
    long found = words.getVolatile(intent);
    return found == signature(id, word)
        ? BarrierLayout.round(memory, cell, word) + 1
        : Math.max(found, NONE);
  }

  /** Names one value of one barrier's word. */
  private static long signature(long id, long word) {
    return (id * ID_MIXER + word) | PENDING;
  }
}
