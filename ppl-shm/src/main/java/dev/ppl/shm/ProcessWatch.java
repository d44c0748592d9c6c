package dev.ppl.shm;

/**
 * Gives early notice that a process may have ended. It is a hint only: the caller confirms a death
 * by the liveness lock. One thread uses a watch; any thread may call {@link #wake}, even after
 * {@link #close}.
 */
public interface ProcessWatch extends AutoCloseable {
  /**
   * Replaces the set of watched processes.
   *
   * @return true if {@link #await} will notice the end of each; false if the caller must poll,
   *     because the system cannot watch one of them or one has ended already
   */
  boolean watch(long[] pids);

  /**
   * Blocks until a watched process ends, {@link #wake} is or was called, or the time is up.
   *
   * @return whether a watched process has ended
   */
  boolean await(long nanos);

  /** Ends the current or the next {@link #await}. */
  void wake();

  @Override
  void close();
}
