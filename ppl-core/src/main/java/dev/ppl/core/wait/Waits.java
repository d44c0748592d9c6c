package dev.ppl.core.wait;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.trace.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The waits of one participation, which end when it closes. */
public final class Waits {
  private final String application;
  private final @Nullable Trace trace;
  private final List<Wait> sleepers = new ArrayList<>();
  private volatile @Nullable Thread closer;
  private volatile boolean closed;

  /** Takes the application's name, for messages. */
  public Waits(String application, @Nullable Trace trace) {
    this.application = application;
    this.trace = trace;
  }

  /** Returns the participation's trace, or null if its application has none. */
  public @Nullable Trace trace() {
    return trace;
  }

  /** Tells whether the participation is closed to this thread. Its closer may still clean up. */
  public boolean isClosed() {
    return closed && closer != Thread.currentThread();
  }

  /** Fails with {@code CLOSED} if {@link #isClosed}. */
  public void checkOpen() {
    if (isClosed()) {
      throw closedFailure();
    }
  }

  /** Returns the failure for any use after closing. */
  public PplException closedFailure() {
    return new PplException(
        Status.CLOSED,
        "this participant has left application \""
            + application
            + "\"; initialize or open it again and take new handles");
  }

  /** Like {@link #checkOpen}, and also throws for a pending interrupt. Signals stay pending. */
  public void checkOpenAndInterrupt() throws InterruptedException {
    checkOpen();
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }

  /** Does what every blocking call does first, whether or not it will have to wait. */
  public void enter() throws InterruptedException {
    checkOpenAndInterrupt();
    ThreadWaitState.checkSignals();
  }

  /** Begins a wait that signals may end; see {@link Timeouts}. */
  public Wait begin(AdaptiveBackoff backoff, long timeoutNanos) {
    return ThreadWaitState.current().push().begin(this, backoff, timeoutNanos, true);
  }

  /** Begins a wait that leaves signals pending. */
  public Wait beginWithoutSignals(AdaptiveBackoff backoff, long timeoutNanos) {
    return ThreadWaitState.current().push().begin(this, backoff, timeoutNanos, false);
  }

  /** Makes every sleeping thread look at its condition again. */
  public synchronized void wakeAll() {
    for (int i = 0; i < sleepers.size(); i++) {
      sleepers.get(i).wake();
    }
  }

  /** Ends all waits. The caller alone may go on, until it calls {@link #finishClosing}. */
  public void beginClosing() {
    closer = Thread.currentThread();
    closed = true;
    wakeAll();
    // Nobody may still be on the way into a futex when its page is taken away.
    while (hasSleepers()) {
      LockSupport.parkNanos(50_000);
    }
  }

  /** Closes the participation to its closer too. */
  public void finishClosing() {
    closer = null;
  }

  private synchronized boolean hasSleepers() {
    return !sleepers.isEmpty();
  }

  synchronized void add(Wait wait) {
    wait.position = sleepers.size();
    sleepers.add(wait);
  }

  synchronized void remove(Wait wait) {
    Wait last = sleepers.remove(sleepers.size() - 1);
    if (last != wait) {
      last.position = wait.position;
      sleepers.set(wait.position, last);
    }
  }
}
