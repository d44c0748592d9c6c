package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import org.jspecify.annotations.Nullable;

/** A map whose function workers may keep until it is closed. */
public interface MapRun extends AutoCloseable {
  /** Starts a batch with the first of these items, and as many of the others as it can take. */
  Batch start(@Nullable Object[] items, int from, int to);

  @Override
  void close();

  /** Items that one worker maps in order. It may end early, leaving the rest unstarted. */
  interface Batch {
    /** Returns how many items it took. */
    int size();

    /** Returns roughly how much of the heap its items and results take, or 0 if that is unknown. */
    long bytes();

    /** Tells whether {@link #drainTo} or {@link #end} has something. */
    boolean hasUpdates();

    /**
     * Stores the {@link Outcome#packed} outcomes that have come, and returns the index after the
     * last.
     */
    int drainTo(@Nullable Object[] results, int from);

    /** Returns how it ended, once it has and every outcome has been taken. */
    @Nullable End end();

    /** Asks it to end soon. */
    void stop();
  }

  /**
   * How a batch ended.
   *
   * @param nanos how long its items took
   * @param failure why the next {@code lost} items failed, or null if none of the rest was started
   * @param lost how many items the failure applies to
   * @param death whether the failure is the loss of a worker, so that they may be run again
   */
  record End(long nanos, @Nullable Throwable failure, int lost, boolean death) {}
}
