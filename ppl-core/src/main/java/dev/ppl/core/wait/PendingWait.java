package dev.ppl.core.wait;

/**
 * The record that a blocked thread keeps of its wait, such as a request or a barrier arrival. One
 * object serves many waits, so that waiting allocates nothing: each is named by the offset of its
 * node and a key, such as a ticket or a round.
 */
public interface PendingWait {
  /** Tells whether the thread may go on. */
  boolean isGranted(int offset, long key);

  /**
   * Cancels the wait, without waiting for any peer.
   *
   * @return false if it was granted first
   */
  boolean tryCancel(CallRecord call, int offset, long key);

  /** Tells whether its granter notifies a parked virtual thread by the node's offset. */
  default boolean isNotifiedByNode() {
    return false;
  }
}
