package dev.ppl.core.wait;

import dev.ppl.core.trace.Trace;
import dev.ppl.shm.Uninterruptibly;
import org.jspecify.annotations.Nullable;

/**
 * Begins the waits of one participation, and wakes them all when something may have been missed.
 */
public final class Waits {
  final SleeperRegistry sleepers = new SleeperRegistry();
  private final Lifecycle lifecycle;
  private final @Nullable Trace trace;

  /** Makes the waits of a participation, which end when it closes. */
  public Waits(Lifecycle lifecycle, @Nullable Trace trace) {
    this.lifecycle = lifecycle;
    this.trace = trace;
  }

  /** Returns whether the participation is open. */
  public Lifecycle lifecycle() {
    return lifecycle;
  }

  /** Returns the participation's trace, or null if its application has none. */
  public @Nullable Trace trace() {
    return trace;
  }

  /**
   * Does what every blocking call does first, whether or not it will have to wait: throws if the
   * participation is closed or the thread interrupted, and raises pending signals.
   */
  public void enter() throws InterruptedException {
    lifecycle.checkOpenAndInterrupt();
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

  /** Makes every sleeping thread check its condition again. */
  public void wakeAll() {
    sleepers.wakeAll();
  }

  /** Ends the waits of a participation that has begun to close, and returns when none sleeps. */
  public void endAll() {
    wakeAll();
    // Nobody may still be on the way into a futex when its page is taken away.
    while (!sleepers.isEmpty()) {
      Uninterruptibly.parkBriefly();
    }
  }
}
