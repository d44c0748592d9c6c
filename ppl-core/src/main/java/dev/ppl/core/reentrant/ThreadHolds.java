package dev.ppl.core.reentrant;

import dev.ppl.core.wait.CallRecord;
import org.jspecify.annotations.Nullable;

/** What one thread has of one lock. Only that thread uses it. */
public final class ThreadHolds {
  /** The thread's holds in one mode. */
  public static final class Hold {
    /** How many more times the thread has locked than unlocked. */
    public int count;

    /** The request that stands for the holds, or did last; 0 = none. */
    public int node;

    /** That request's ticket. */
    public long ticket;

    /** The thread's id, or 0 once the table has dropped this. Other threads may read it. */
    public long threadId;
  }

  /** The holds of a mutex or of a write lock. */
  public final Hold exclusive = new Hold();

  /** The holds of a read lock. */
  public final Hold shared = new Hold();

  /** The call in which the thread may be waiting for the lock, or null. */
  public @Nullable CallRecord waitingCall;

  /** Set right after that call has got the lock, so that a later Error cannot hide the fact. */
  public boolean acquired;

  final long lockId;

  ThreadHolds(long lockId) {
    this.lockId = lockId;
  }

  /**
   * Tells whether the caller is a signal handler that runs inside its thread's wait for the lock.
   * The call is asked, because an Error can skip the clean-up that would have cleared the field.
   */
  public boolean isInHandler() {
    return waitingCall != null && waitingCall.inCallback;
  }

  boolean isIdle() {
    return exclusive.count == 0 && shared.count == 0 && waitingCall == null;
  }
}
