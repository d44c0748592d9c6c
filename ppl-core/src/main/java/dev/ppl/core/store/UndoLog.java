package dev.ppl.core.store;

import dev.ppl.shm.Region;

/**
 * A journal's means to make several writes happen together or not at all.
 *
 * <pre>
 * 0  long       state    how many entries count; 0 or less = nothing to undo
 * 8  long[][2]  entries  offset, earlier value
 * </pre>
 */
public final class UndoLog {
  /*
   * Invariant: a word is changed only after an entry that counts holds its earlier value.
   * Takes effect: at the store to the state that ends the step.
   * Death: the author's recoverer rolls back. That changes the state last, so it can be redone.
   */

  private static final int ENTRIES = 8;
  private static final int ENTRY_LENGTH = 16;

  /** How many words one step can change. */
  public static final int CAPACITY =
      (JournalLayout.LENGTH - JournalLayout.UNDO_LOG - ENTRIES) / ENTRY_LENGTH;

  private final Region memory;
  private final int start;
  private int count;

  UndoLog(Region memory, int journal) {
    this.memory = memory;
    start = journal + JournalLayout.UNDO_LOG;
  }

  /** Writes a word, undoably. */
  void set(long offset, long value) {
    long earlier = memory.getLong(offset);
    if (earlier == value) {
      return;
    }
    if (count == CAPACITY) {
      throw new IllegalStateException("one step changes more than " + CAPACITY + " words");
    }
    int entry = start + ENTRIES + count * ENTRY_LENGTH;
    memory.setLong(entry, offset);
    memory.setLong(entry + Long.BYTES, earlier);
    memory.setLongRelease(start, ++count);
    memory.setLongRelease(offset, value);
  }

  /** Keeps the writes so far. */
  void commit() {
    if (count != 0) {
      end(0);
    }
  }

  /** Keeps the writes so far, and leaves a state of 0 or less. */
  void end(long state) {
    memory.setLongRelease(start, state);
    count = 0;
  }

  /** Returns the state, which may be a dead author's. */
  long state() {
    return memory.getLongVolatile(start);
  }

  /** Undoes the writes since the last commit, whoever made them. */
  void rollBack() {
    count = 0;
    long entries = state();
    if (entries > 0) {
      for (long i = entries - 1; i >= 0; i--) {
        long entry = start + ENTRIES + i * ENTRY_LENGTH;
        memory.setLongRelease(memory.getLong(entry), memory.getLong(entry + Long.BYTES));
      }
      end(0);
    }
  }
}
