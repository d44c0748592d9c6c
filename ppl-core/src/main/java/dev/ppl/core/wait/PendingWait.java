package dev.ppl.core.wait;

/**
 * A kind of place that a waiting thread holds in shared memory, named by an offset and a ticket.
 */
public interface PendingWait {
  /** Tells whether the wait is over. */
  boolean isGranted(int offset, long key);

  /**
   * Gives the place up, without waiting for any peer.
   *
   * @return false if it was served first
   */
  boolean tryCancel(int offset, long key);
}
