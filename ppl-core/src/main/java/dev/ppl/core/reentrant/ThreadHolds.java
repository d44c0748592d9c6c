package dev.ppl.core.reentrant;

import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.RECALLED;

import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.shm.Region;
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

    /**
     * The thread's id while a read lock's fast path may take and release the request, and otherwise
     * 0. That path keeps no count, so {@link #count} is stale until {@link #endFastPath}. Other
     * threads may read this.
     */
    public long fastPathThread;
  }

  /** The holds of a mutex or of a write lock. */
  public final Hold exclusive = new Hold();

  /** The holds of a read lock. */
  public final Hold shared = new Hold();

  /** The call in which the thread may be waiting for the lock, or null. */
  public @Nullable CallRecord waitingCall;

  /** Set right after that call has got the lock, so that a later Error cannot hide the fact. */
  public boolean acquired;

  /** The thread's id. */
  public final long threadId = Thread.currentThread().getId();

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

  /** Keeps the read lock's fast path out, and takes the count from the request that it has used. */
  public void endFastPath(Region memory) {
    if (shared.fastPathThread != 0) {
      long state = memory.getLongVolatile((long) shared.node + NodeLayout.STATE);
      boolean inUse = state == (shared.ticket | COLLECTED) || state == (shared.ticket | RECALLED);
      shared.count = inUse ? 1 : 0;
      shared.fastPathThread = 0;
    }
  }

  boolean isIdle() {
    return exclusive.count == 0 && shared.count == 0 && waitingCall == null;
  }
}
