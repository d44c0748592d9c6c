package dev.ppl.core.wait;

import dev.ppl.shm.Region;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One wait of one thread. The caller loops over its own condition and pauses in between:
 *
 * <pre>
 * try (Wait wait = waits.begin(pace, timeout)) {
 *   while (!condition()) {
 *     if (!wait.pause(memory, bell, channels)) return TIMED_OUT;
 *   }
 * }
 * </pre>
 *
 * <p>Pauses spin, then yield, then sleep, each for as long as the {@link AdaptiveBackoff} advises.
 * They throw on an interrupt, a signal, or the closing of the participation. The hottest callers
 * take a few {@linkplain AdaptiveBackoff#initialSpins glances} before they begin a wait.
 */
public final class Wait implements AutoCloseable {
  /**
   * Lingering lasts a few wake-ups' time, so that two peers who both slept can get back in step.
   */
  private static final long YIELD_PHASE_NANOS = 60_000;

  private static final int MIN_YIELDS = 6;
  private static final int VIRTUAL_THREAD_SPINS = 16;
  private static final long FIRST_POLL_NANOS = 50_000;
  private static final long MAX_POLL_NANOS = 10_000_000;

  private final ThreadWaitState threadState;
  private @Nullable Waits waits;
  private @Nullable AdaptiveBackoff backoff;
  private boolean raisesSignals;
  private boolean interruptDeferred;

  private long timeout;
  private boolean clockStarted;
  private long start;

  private int spinsLeft;
  private int yields;
  private long yieldingSince;
  private boolean shouldBlock;
  private long pollNanos;

  /** Other code on the thread may use up a parking permit, so a rousing is noted here too. */
  private volatile boolean woken;

  private boolean registered;
  private boolean prepared;
  private int expectedCount;
  private @Nullable Region eventCountMemory;
  private long eventCount;
  private int channels;

  private @Nullable PendingWait pending;
  private int pendingOffset;
  private long pendingKey;

  /** What a traced wait is for, until it outlasts its spinning and is recorded. */
  private @Nullable Object subject;

  private boolean inTraceSpan;

  boolean atBarrier;
  int position;

  Wait(ThreadWaitState threadState) {
    this.threadState = threadState;
  }

  Wait begin(Waits waits, AdaptiveBackoff backoff, long timeout, boolean raisesSignals) {
    // Skipping a needless store spares the garbage collector's write barrier.
    if (this.waits != waits) {
      this.waits = waits;
    }
    if (this.backoff != backoff) {
      this.backoff = backoff;
    }
    this.timeout = timeout;
    this.raisesSignals = raisesSignals;
    clockStarted = false;
    pollNanos = FIRST_POLL_NANOS;
    prepared = false;
    startSpinning(backoff);
    return this;
  }

  private void startSpinning(AdaptiveBackoff backoff) {
    int spins =
        threadState.virtual ? Math.min(backoff.spins(), VIRTUAL_THREAD_SPINS) : backoff.spins();
    spinsLeft = timeout == 0 ? 0 : spins;
    yields = 0;
    shouldBlock = false;
  }

  /** Names what this waits for. A trace shows only the waits that have a name. */
  public Wait at(Object subject) {
    if (owner().trace() != null) {
      this.subject = subject;
    }
    return this;
  }

  private void beginTraceSpan() {
    Object named = subject;
    if (named != null && timeout != 0) {
      inTraceSpan = Objects.requireNonNull(owner().trace()).beginWait(named);
      subject = null;
    }
  }

  /** Notes that this is a barrier's wait, which a signal handler must not nest. */
  public void markAtBarrier() {
    atBarrier = true;
  }

  /** Returns what is left of the time-out, in the form that {@link Timeouts} describes. */
  public long remaining() {
    if (timeout == 0 || timeout == Timeouts.FOREVER || timeout == Timeouts.UNINTERRUPTIBLE) {
      return timeout;
    }
    long now = System.nanoTime();
    if (!clockStarted) {
      clockStarted = true;
      start = now;
    }
    return Math.max(0, timeout - (now - start));
  }

  /** Spins once; false when spinning no longer pays. */
  public boolean spin() {
    if (spinsLeft > 0) {
      spinsLeft--;
      Thread.onSpinWait();
      return true;
    }
    return false;
  }

  /** Spins several times, or for as long as that pays. */
  public void spin(int times) {
    for (int spun = 0; spun < times && spin(); ) {
      spun++;
    }
  }

  /** Spins or yields once; false when it is time to sleep, or to give up. */
  public boolean spinOrYield() {
    return spin() || (!shouldBlock && yieldOnce());
  }

  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  private boolean yieldOnce() {
    AdaptiveBackoff backoff = Objects.requireNonNull(this.backoff);
    beginTraceSpan();
    long before = System.nanoTime();
    if (yields == 0) {
      yieldingSince = before;
    }
    if (threadState.virtual || remaining() == 0) {
      shouldBlock = true;
    } else if (!backoff.mayYield(before)) {
      backoff.onSpinFailed();
      shouldBlock = true;
    } else {
      Thread.yield();
      long after = System.nanoTime();
      backoff.onYield(before, after);
      shouldBlock = ++yields >= MIN_YIELDS && after - yieldingSince > YIELD_PHASE_NANOS;
      return true;
    }
    return false;
  }

  /** Pauses for a change that rings a bell; false if the time is up. */
  public boolean pause(Region memory, long eventCount, int channels) throws InterruptedException {
    return spinOrYield() || block(memory, eventCount, channels);
  }

  private boolean block(Region memory, long eventCount, int channels) throws InterruptedException {
    if (checkAbortConditions()) {
      prepared = false;
      return true;
    }
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    if (prepared) {
      sleep(nanos);
      prepared = false;
      startSpinning(Objects.requireNonNull(backoff));
    } else {
      // The caller checks its condition once more between arming and sleeping.
      eventCountMemory = memory;
      this.eventCount = eventCount;
      this.channels = channels;
      register();
      expectedCount = EventCount.prepareWait(memory, eventCount, channels);
      prepared = true;
    }
    return true;
  }

  /** Pauses for a change after which {@link Waits#wakeAll} is called; false if the time is up. */
  public boolean pauseUntilWoken() throws InterruptedException {
    beginTraceSpan();
    if (checkAbortConditions()) {
      return true;
    }
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    if (registered) {
      sleep(nanos);
    } else {
      register();
    }
    return true;
  }

  /** Pauses for a change that wakes nobody, napping ever longer; false if the time is up. */
  public boolean poll() throws InterruptedException {
    if (spinOrYield()) {
      return true;
    }
    checkAbortConditions();
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    LockSupport.parkNanos(this, nanos < 0 ? pollNanos : Math.min(nanos, pollNanos));
    pollNanos = Math.min(2 * pollNanos, MAX_POLL_NANOS);
    return true;
  }

  /** Tells whether {@link #poll} has napped for so long that the peer may be dead. */
  public boolean isStalled() {
    return pollNanos > 16 * FIRST_POLL_NANOS;
  }

  /**
   * Waits until a place is served, and withdraws it if the wait ends otherwise. If it turns out to
   * have been served just before, the interrupt or exception stays pending instead.
   *
   * @param memory where the bell is; null if serving is followed by {@link Waits#wakeAll}
   * @return false if the time ran out
   */
  public boolean until(
      PendingWait pending,
      int offset,
      long key,
      @Nullable Region memory,
      long eventCount,
      int channels)
      throws InterruptedException {
    try {
      while (!pending.isGranted(offset, key)) {
        if (!(memory == null ? pauseUntilWoken() : pause(memory, eventCount, channels))) {
          return !pending.tryCancel(offset, key);
        }
      }
    } catch (InterruptedException interrupt) {
      if (pending.tryCancel(offset, key)) {
        throw interrupt;
      }
      Thread.currentThread().interrupt();
    } catch (Throwable failure) {
      if (pending.tryCancel(offset, key)) {
        throw failure;
      }
      if (!owner().lifecycle().isClosed()) {
        threadState.defer(failure);
      }
    }
    return true;
  }

  /** Has {@link #close} withdraw a place that only shows others that this thread waits. */
  public void cancelOnClose(PendingWait pending, int offset, long key) {
    this.pending = pending;
    pendingOffset = offset;
    pendingKey = key;
  }

  /** Tells whether {@link #cancelOnClose} was called. */
  public boolean hasPendingWait() {
    return pending != null;
  }

  /** Returns true if a signal handler ran. */
  private boolean checkAbortConditions() throws InterruptedException {
    owner().lifecycle().checkOpen();
    if (Thread.interrupted()) {
      if (timeout != Timeouts.UNINTERRUPTIBLE) {
        throw new InterruptedException();
      }
      interruptDeferred = true;
    }
    if (raisesSignals && threadState.hasSignals()) {
      // A handler may take long, wait, or close the participation.
      unregister();
      return threadState.raiseSignals();
    }
    return false;
  }

  /** From here on a rousing is not missed: it changes the bell, or leaves a parking permit. */
  private void register() {
    if (!registered) {
      registered = true;
      owner().sleepers.add(this);
      threadState.setSleeping(this);
    }
  }

  private void unregister() {
    if (registered) {
      registered = false;
      threadState.setSleeping(null);
      owner().sleepers.remove(this);
      eventCountMemory = null;
    }
  }

  private void sleep(long nanos) {
    long limit = nanos < 0 ? Long.MAX_VALUE : nanos;
    Region memory = eventCountMemory;
    if (memory != null) {
      memory.sleep(eventCount, expectedCount, channels, limit);
    } else if (!woken) {
      LockSupport.parkNanos(this, limit);
    }
    woken = false;
  }

  void wake() {
    Region memory = eventCountMemory;
    if (memory != null) {
      EventCount.forceWake(memory, eventCount, channels);
    } else {
      woken = true;
      LockSupport.unpark(threadState.thread);
    }
  }

  private Waits owner() {
    return Objects.requireNonNull(waits);
  }

  @Override
  public void close() {
    try {
      unregister();
      PendingWait kept = pending;
      if (kept != null) {
        pending = null;
        kept.tryCancel(pendingOffset, pendingKey);
      }
    } finally {
      if (subject != null) {
        subject = null;
      } else if (inTraceSpan) {
        inTraceSpan = false;
        Objects.requireNonNull(owner().trace()).end();
      }
      atBarrier = false;
      threadState.pop();
      if (interruptDeferred) {
        interruptDeferred = false;
        Thread.currentThread().interrupt();
      }
    }
  }
}
