package dev.ppl.core.store;

import static dev.ppl.core.store.JournalLayout.LATCHES;
import static dev.ppl.core.store.JournalLayout.PUBLICATIONS;
import static dev.ppl.core.store.JournalLayout.PUBLICATION_EXPECTED;
import static dev.ppl.core.store.JournalLayout.PUBLICATION_LENGTH;
import static dev.ppl.core.store.JournalLayout.PUBLICATION_VALUE;

import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.Region;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A series of steps under latches, each of which happens whole or not at all. Closing it undoes an
 * uncommitted step and releases the latches.
 *
 * <p>Latches are taken in this order: the directory's, one cell's, the heap's.
 */
public final class Transaction implements AutoCloseable, Latch.Acquirer {
  /*
   * Invariant: the journal names each latch before it is tried, and a latch holds the journal's
   *   offset. Words that are read without the latch change only by publication, after the commit,
   *   unless they are marked so that such readers leave them alone.
   * Takes effect: each step at its commit.
   * Death: a survivor undoes the step, or finishes its publications, and then frees the latches.
   *   After an Error, close or the call's recovery does the same, and either may be cut short too.
   * Progress: blocking. A paused holder keeps its latches.
   */

  final int journal;

  /** While this waits for a further latch: the peer's hold that is in the way, if any. */
  volatile long peerInTheWay;

  private final Store store;
  private final Region memory;
  private final UndoLog log;

  /** The id of the call that uses this, or 0. */
  private final AtomicInteger owner = new AtomicInteger();

  private final int[] latches = new int[JournalLayout.MOST_LATCHES];
  private @Nullable CallRecord call;

  /** Counts a latch from before it is tried until after it is released, in case of an Error. */
  private int held;

  private int publications;
  private boolean holdsHeap;
  private long timeoutNanos;

  Transaction(Store store, Region memory, int journal) {
    this.store = store;
    this.memory = memory;
    this.journal = journal;
    log = new UndoLog(memory, journal);
  }

  boolean tryClaim(CallRecord call) {
    if (!owner.compareAndSet(0, call.id())) {
      return false;
    }
    call.onAcquired();
    if (this.call != call) {
      this.call = call;
    }
    timeoutNanos = 0;
    return true;
  }

  int owner() {
    return owner.get();
  }

  void setTimeout(long timeoutNanos) {
    this.timeoutNanos = timeoutNanos;
  }

  /** Returns the record of the call that began this. */
  public CallRecord call() {
    return Objects.requireNonNull(call);
  }

  /** Takes a further latch, until this is closed. */
  public void latch(int latch) {
    if (!tryLatch(latch)) {
      try {
        Latch.await(call(), memory, latch, timeoutNanos, this);
      } finally {
        peerInTheWay = 0;
      }
    }
  }

  boolean tryLatch(int latch) {
    if (latches[held] != latch) {
      memory.setLong(journal + LATCHES + (long) held * Long.BYTES, latch);
      latches[held] = latch;
    }
    held++;
    if (memory.compareAndSetLong(latch, 0, journal)) {
      return true;
    }
    held--;
    return false;
  }

  @Override
  public boolean tryAcquire(CallRecord call, long latch) {
    return tryLatch((int) latch);
  }

  @Override
  public boolean onStall(CallRecord call, long holder) {
    store.freeAbandonedLatches();
    return false;
  }

  @Override
  public long peerInTheWay(long holder) {
    long peer = holder == 0 ? 0 : store.peerInTheWay(holder);
    peerInTheWay = peer;
    return peer;
  }

  /** Takes the heap's latch, until the step ends. */
  void latchHeap() {
    if (!holdsHeap) {
      latch(ControlLayout.HEAP_LATCH);
      holdsHeap = true;
    }
  }

  /** Takes the heap's latch until the step ends, if that needs no waiting. */
  public boolean tryLatchHeap() {
    holdsHeap = holdsHeap || tryLatch(ControlLayout.HEAP_LATCH);
    return holdsHeap;
  }

  /** Releases the latch that was taken last, between steps. */
  private void unlatch() {
    memory.setLongRelease(latches[held - 1], 0);
    held--;
  }

  /** Reads a word. */
  public long get(int offset) {
    return memory.getLong(offset);
  }

  /** Reads a word that holds an offset or a small number. */
  public int getInt(int offset) {
    return (int) memory.getLong(offset);
  }

  /** Writes a word that only the holder of a latch acts on. */
  public void set(int offset, long value) {
    log.set(offset, value);
  }

  /** Adds to a word that only the holder of a latch acts on, and returns the sum. */
  public long add(int offset, long delta) {
    long sum = get(offset) + delta;
    set(offset, sum);
    return sum;
  }

  /**
   * Logs a compare-and-set that the commit performs, and that a survivor redoes after a death. It
   * is for words that others act on without the latch, who must never see a value that may yet be
   * undone. Doing it twice must be harmless: the word may not return to the expected value under
   * the latch.
   */
  public void publish(int offset, long expected, long value) {
    long entry = journal + PUBLICATIONS + (long) publications++ * PUBLICATION_LENGTH;
    memory.setLong(entry, offset);
    memory.setLong(entry + PUBLICATION_EXPECTED, expected);
    memory.setLong(entry + PUBLICATION_VALUE, value);
  }

  /** Ends the step, and tells whether every publication found the value that it expected. */
  public boolean commit() {
    boolean published = true;
    if (publications == 0) {
      log.commit();
    } else {
      log.end(-publications);
      publications = 0;
      published = finishPublications();
    }
    endStep();
    return published;
  }

  /** Undoes the step. */
  public void rollBack() {
    publications = 0;
    log.rollBack();
    endStep();
  }

  private void endStep() {
    if (holdsHeap) {
      holdsHeap = false;
      unlatch();
    }
  }

  private boolean finishPublications() {
    boolean published = true;
    long count = -log.state();
    for (long i = 0; i < count; i++) {
      long entry = journal + PUBLICATIONS + i * PUBLICATION_LENGTH;
      published &=
          memory.compareAndSetLong(
              memory.getLong(entry),
              memory.getLong(entry + PUBLICATION_EXPECTED),
              memory.getLong(entry + PUBLICATION_VALUE));
    }
    log.end(0);
    return published;
  }

  /** Ends what a dead participant left in this journal. It may be done again after a death. */
  void unwind() {
    endStepFromJournal();
    for (long i = JournalLayout.MOST_LATCHES - 1; i >= 0; i--) {
      releaseIfHeld(memory.getLong(journal + LATCHES + i * Long.BYTES));
    }
  }

  private void endStepFromJournal() {
    if (log.state() < 0) {
      finishPublications();
    }
    log.rollBack();
  }

  private void releaseIfHeld(long latch) {
    if (latch != 0 && memory.getLongVolatile(latch) == journal) {
      memory.setLongRelease(latch, 0);
    }
  }

  @Override
  public void close() {
    CallRecord closing = call();
    abandon();
    closing.onReleased();
  }

  /** Does the work of closing, on any thread. It may be done again after an Error. */
  void abandon() {
    // Without a latch there is no step, and after closing the journal may be another's.
    if (held > 0) {
      endStepFromJournal();
    }
    for (; held > 0; held--) {
      releaseIfHeld(latches[held - 1]);
    }
    publications = 0;
    holdsHeap = false;
    owner.setRelease(0);
  }
}
