package dev.ppl.core.wait;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.core.trace.Trace;
import dev.ppl.shm.Uninterruptibly;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** What the calls and waits of one participation share. */
public final class Waits {
  private static final int WAKE_LOCKS = 32;

  final SleeperRegistry sleepers = new SleeperRegistry();
  final ParkedThread.Queues parkedQueues = new ParkedThread.Queues();
  private final Subscribers subscribers = new Subscribers();
  private final CallRegistry calls = new CallRegistry(this);
  private final Object[] wakeLocks = new Object[WAKE_LOCKS];
  private final Lifecycle lifecycle;
  private final @Nullable Trace trace;

  /** Makes the waits of a participation, which end when it closes. */
  public Waits(Lifecycle lifecycle, @Nullable Trace trace) {
    this.lifecycle = lifecycle;
    this.trace = trace;
    for (int i = 0; i < WAKE_LOCKS; i++) {
      wakeLocks[i] = new Object();
    }
  }

  /** Returns the participation's lifecycle. */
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
    // Testing the fields here spares a new JVM four methods to interpret and compile.
    if (lifecycle.closed) {
      lifecycle.checkOpen();
    }
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (ThreadWaitState.signalsInUse) {
      ThreadWaitState.checkSignals();
    }
  }

  /** Returns the records of the participation's calls. */
  public CallRegistry calls() {
    return calls;
  }

  /** Returns who wants to hear of peers' notifications. */
  public Subscribers subscribers() {
    return subscribers;
  }

  /** Makes every sleeping thread check its condition again. */
  public void wakeAll() {
    sleepers.wakeAll();
  }

  /**
   * Wakes the sleepers that are interrupted. An interrupt does that itself, unless an {@link Error}
   * cuts it short, and the JDK ignores a second one.
   */
  public void wakeInterrupted() {
    sleepers.wakeInterrupted();
  }

  /**
   * Returns the monitor under which the calling thread wakes a peer, after checking that the
   * participation is open. A waker that cleared a sleeper's bit and then lost its mapping to a
   * close would leave that sleeper asleep for good, so closing waits for these. There are several,
   * so that threads rarely share one.
   */
  public Object wakeLock() {
    return wakeLocks[(int) Thread.currentThread().getId() & (WAKE_LOCKS - 1)];
  }

  /** Ends the waits of a participation that has begun to close, and returns when none sleeps. */
  public void endAll() {
    wakeAll();
    // Nobody may still be on the way into a futex when its page is taken away.
    while (!sleepers.isEmpty()) {
      calls.unwindFailed();
      Uninterruptibly.parkBriefly();
    }
    for (Object lock : wakeLocks) {
      synchronized (lock) {
        lifecycle.checkOpen(); // Entering is all that matters: no wake-up is under way now.
      }
    }
  }

  /**
   * Waits until a condition holds, after whose change the given channels of an {@link EventCount}
   * are woken. It raises no signal, but one that arrives has the condition checked again. For
   * platform threads only.
   *
   * @param timeout in the form that {@link Timeouts} describes
   * @return false if the time ran out
   */
  @CanIgnoreReturnValue
  public boolean await(
      BooleanSupplier condition,
      EventCount.Channels channels,
      AdaptiveBackoff backoff,
      long timeout)
      throws InterruptedException {
    CallRecord call = calls.begin(null);
    try (Wait wait = call.beginWaitWithoutSignals(backoff, timeout)) {
      while (!condition.getAsBoolean()) {
        if (!wait.pause(channels.memory(), channels.eventCount(), channels.mask())) {
          return false;
        }
      }
      return true;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Like {@link #await}, with no time-out. An interrupt stays pending. */
  public void awaitUninterruptibly(
      BooleanSupplier condition, EventCount.Channels channels, AdaptiveBackoff backoff) {
    try {
      await(condition, channels, backoff, Timeouts.UNINTERRUPTIBLE);
    } catch (InterruptedException e) {
      throw new AssertionError("the wait is uninterruptible", e);
    }
  }
}
