package dev.ppl.core.wait;

import org.jspecify.annotations.Nullable;

/**
 * What one thread's current call into the library has under way, so that the call can be recovered
 * if an {@link Error} cuts it short. Every operation that latches or waits has this shape:
 *
 * <pre>
 * CallRecord call = beginCall();
 * try (Transaction tx = latch(call)) {
 *   ...
 * } catch (Error e) {
 *   call.failed = true;
 *   throw e;
 * }
 * </pre>
 *
 * <p>The handler sets a field because a thread that is out of stack or heap can do nothing else:
 * even entering {@code close} may overflow again. {@link CallRegistry} does the rest. Once it is
 * marked, the thread must not use the record until its next call, so only the outermost method of
 * an operation has the handler, and passes the record down.
 */
public final class CallRecord {
  /** What a call works on, usually an element. */
  public interface Subject {
    /** Frees any latch of its own that a failed call holds, without waiting or allocating. */
    default void releaseLatches(int failedId) {}

    /**
     * Takes back what a failed call asked for, and finishes what it began. This may be repeated,
     * also by two threads at once.
     *
     * @param call the record of the thread that recovers
     * @param ticket of the request that the failed call made or was ending; 0 = none
     */
    void recoverCall(CallRecord call, int failedId, long ticket);
  }

  /** Set by the call's handler for {@link Error}, and cleared by its recovery. */
  public volatile boolean failed;

  /** True while the call runs the user's code, whose own calls then use another record. */
  public boolean inCallback;

  final Waits waits;
  final ThreadWaitState threadState = ThreadWaitState.current();
  final Link<CallRecord> link = new Link<>(this);
  @Nullable CallRecord nested;

  /** The thread whose outermost record this is, for as long as it is registered. */
  @Nullable Thread outermostOf;

  int id;
  @Nullable Subject subject;
  long ticket;

  // How many latches, waits and arrivals the thread has begun and ended. Equal between calls.
  int acquired;
  int released;
  boolean asleep;

  // The state of a recovery; see CallRegistry.
  volatile int unwoundId;
  int acquiredAtLastCheck;

  private @Nullable Wait wait;
  private @Nullable Wait latchWait;

  CallRecord(Waits waits, int id) {
    this.waits = waits;
    this.id = id;
  }

  /** Returns the number that marks what this call holds. It is never 0. */
  public int id() {
    return id;
  }

  /** Tells whether the call's thread is virtual, and so parks instead of sleeping on a futex. */
  public boolean isVirtual() {
    return threadState.virtual;
  }

  /** Says what the call works on from now on. */
  public void setSubject(@Nullable Subject subject) {
    // Skipping a needless store avoids the garbage collector's write barrier.
    if (this.subject != subject) {
      this.subject = subject;
    }
    ticket = 0;
  }

  /** Has a request cancelled if this call fails. Call it before the request is committed. */
  public void cancelOnFailure(long ticket) {
    this.ticket = ticket;
  }

  /** Notes that the call has taken a journal, a latch or an arrival node, or begun a wait. */
  public void onAcquired() {
    acquired++;
  }

  /** Notes that it has ended one of those. */
  public void onReleased() {
    released++;
  }

  /** Begins a wait that signals may end; see {@link Timeouts}. */
  public Wait beginWait(AdaptiveBackoff backoff, long timeoutNanos) {
    return mainWait().begin(backoff, timeoutNanos, true);
  }

  /** Begins a wait that leaves signals pending. */
  public Wait beginWaitWithoutSignals(AdaptiveBackoff backoff, long timeoutNanos) {
    return mainWait().begin(backoff, timeoutNanos, false);
  }

  /** Waits are reused, so that waiting allocates nothing. */
  private Wait mainWait() {
    if (wait == null) {
      wait = new Wait(this);
    }
    return wait;
  }

  /** Begins a wait for a latch, which may lie within the call's other wait. */
  public Wait beginLatchWait(AdaptiveBackoff backoff, long timeoutNanos) {
    if (latchWait == null) {
      latchWait = new Wait(this);
    }
    return latchWait.begin(backoff, timeoutNanos, false);
  }

  /**
   * Tells whether a call may begin: none is left over here, or from an earlier call's callbacks.
   */
  boolean isReady() {
    return isIdle() && (nested == null || nested.isReady());
  }

  /** Tells whether the calling thread may begin its next call with this record. */
  @SuppressWarnings("ReferenceEquality")
  boolean isReusable() {
    return outermostOf == Thread.currentThread() && isReady();
  }

  boolean isIdle() {
    return !failed && unwoundId == 0 && !inCallback && acquired == released;
  }

  void abandonWaits() {
    if (wait != null) {
      wait.abandon();
    }
    if (latchWait != null) {
      latchWait.abandon();
    }
  }
}
