package dev.ppl.core.store;

import static dev.ppl.core.store.JournalLayout.UNDO_ENTRIES;
import static dev.ppl.core.store.JournalLayout.UNDO_ENTRY_LENGTH;
import static dev.ppl.core.store.JournalLayout.UNDO_VALUE;

import dev.ppl.shm.Region;

/** The part of a journal that makes several writes happen together or not at all. */
public final class UndoLog {
  /*
   * Invariant: a word is changed only after an entry that counts holds its earlier value.
   * Takes effect: at the store to the state that ends the step.
   * Death: the writer's recoverer rolls back. That changes the state last, so it can be redone.
   * Progress: nothing here waits.
   */

  /** How many words one step can change. */
  public static final int CAPACITY = (JournalLayout.LENGTH - UNDO_ENTRIES) / UNDO_ENTRY_LENGTH;

  private final Region memory;
  private final int journal;
  private final int stateAt;
  private int count;

  /** Takes where the journal would begin; only the words from its {@code STATE} on are used. */
  public UndoLog(Region memory, int journal) {
    this.memory = memory;
    this.journal = journal;
    stateAt = journal + JournalLayout.STATE;
  }

  /** Writes a word, undoably. */
  public void set(long offset, long value) {
    long earlier = memory.getLong(offset);
    if (earlier == value) {
      return;
    }
    if (count == CAPACITY) {
      throw new IllegalStateException("one step changes more than " + CAPACITY + " words");
    }
    long entry = journal + UNDO_ENTRIES + (long) count * UNDO_ENTRY_LENGTH;
    memory.setLong(entry, offset);
    memory.setLong(entry + UNDO_VALUE, earlier);
    memory.setLongRelease(stateAt, ++count);
    memory.setLongRelease(offset, value);
  }

  /** Keeps the writes so far. */
  public void commit() {
    if (count != 0) {
      end(0);
    }
  }

  /** Keeps the writes so far, and leaves a state of 0 or less. */
  void end(long state) {
    memory.setLongRelease(stateAt, state);
    count = 0;
  }

  /** Returns the state, which may be a dead writer's. */
  long state() {
    return memory.getLongVolatile(stateAt);
  }

  /** Undoes the writes since the last commit, whoever made them. */
  public void rollBack() {
    count = 0;
    long entries = state();
    if (entries > 0) {
      for (long i = entries - 1; i >= 0; i--) {
        long entry = journal + UNDO_ENTRIES + i * UNDO_ENTRY_LENGTH;
        memory.setLongRelease(memory.getLong(entry), memory.getLong(entry + UNDO_VALUE));
      }
      end(0);
    }
  }
}
