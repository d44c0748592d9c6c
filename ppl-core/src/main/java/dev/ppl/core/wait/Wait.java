package dev.ppl.core.wait;

import dev.ppl.shm.Region;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One wait of one thread. The caller loops over its own condition and pauses in between:
 *
 * <pre>
 * try (Wait wait = call.beginWait(backoff, timeout)) {
 *   while (!condition()) {
 *     if (!wait.pause(memory, eventCount, channels)) return TIMED_OUT;
 *   }
 * }
 * </pre>
 *
 * <p>Pauses spin, then yield, then sleep, each for as long as the {@link AdaptiveBackoff} advises.
 * They throw on an interrupt, a signal, or the closing of the participation.
 */
public final class Wait implements AutoCloseable {
  /*
   * Each pause takes one step through these states and returns, so the caller checks its condition
   * between any two of them:
   *
   *   SPINNING  spinsLeft > 0       Thread.onSpinWait
   *   YIELDING  !shouldBlock        Thread.yield, until YIELD_PHASE_NANOS have passed
   *   BLOCKING  !prepared           check for a close, an interrupt, a signal and the time-out; then
   *                                 register, read the count and set our bit in the sleeper mask
   *   PREPARED  prepared            the same checks; then sleep while the count is the one we read
   *   and after a sleep, SPINNING again.
   *
   * Why no wake-up is lost. All the accesses below are volatile or atomic, so they have one order:
   *
   *   sleeper                            waker
   *   S1  read the count, 7              W1  make the condition true
   *   S2  set its bit in the mask        W2  read the mask
   *   S3  check the condition            W3  if the bit is set: clear it, raise the count to 8
   *   S4  futex wait, expecting 7        W4  futex wake
   *
   * If W2 comes before S2, then W1 came before S3, and the sleeper does not sleep. Otherwise the waker
   * sees the bit. Then either W3 comes before S4, and the kernel refuses to sleep on 7, or the sleeper
   * is in the kernel's queue by W4. If another waker has cleared the bit, that one does W3 and W4.
   *
   * A mailbox's W1 is not volatile, and its sleepers make up for that: see RingSide.
   *
   * A virtual thread parks instead of S4, and is notified instead of W4: see ParkedThread.
   *
   * A close or a signal is a condition of the same kind inside one process: the sleeper registers
   * before its last check, and the closer or sender wakes whoever is registered.
   *
   * The count has 32 bits and wraps. A sleep is wrongly allowed only if exactly a multiple of 2^32
   * wake-ups, each a system call, fall between S1 and S4 of one thread.
   *
   * Invariant: a thread sleeps only after a check of its condition that followed S2.
   * Takes effect: the wait changes no element. Granting and cancelling are the PendingWait's.
   * Death: see EventCount.
   * Progress: a sleep has no safety time-out unless its caller asks for one, so a lost wake-up
   *   fails a test instead of hiding.
   */

  /**
   * Lasts as long as a few wake-ups, so that two peers who have both slept can get back to
   * spinning.
   */
  private static final long YIELD_PHASE_NANOS = 60_000;

  private static final int MIN_YIELDS = 6;
  private static final int VIRTUAL_THREAD_SPINS = 16;
  private static final long FIRST_POLL_NANOS = 50_000;
  private static final long MAX_POLL_NANOS = 10_000_000;

  final CallRegistry calls;
  private final CallRecord call;
  private final Waits waits;
  private final ThreadWaitState threadState;
  private final Link<Wait> registration = new Link<>(this);

  /** Null for a platform thread, which sleeps on the futex itself. */
  private final @Nullable ParkedThread parked;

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

  /** Other code on the thread may use up the parking permit, so a wake-up is noted here too. */
  private volatile boolean woken;

  private boolean registered;
  private boolean prepared;
  private boolean nextSleepIsLimited;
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

  private boolean atBarrier;

  Wait(CallRecord call) {
    this.call = call;
    waits = call.waits;
    calls = waits.calls();
    threadState = call.threadState;
    parked =
        threadState.virtual
            ? new ParkedThread(this, waits.subscribers(), waits.parkedQueues)
            : null;
  }

  Wait begin(AdaptiveBackoff backoff, long timeout, boolean raisesSignals) {
    // Skipping a needless store avoids the garbage collector's write barrier.

    if (this.backoff != backoff) {
      this.backoff = backoff;
    }
    this.timeout = timeout;
    this.raisesSignals = raisesSignals;
    if (parked != null) {
      parked.awaitGrant(null, 0, 0);
    }
    clockStarted = false;
    pollNanos = FIRST_POLL_NANOS;
    prepared = false;
    startSpinning(backoff);
    call.onAcquired();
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
    if (waits.trace() != null) {
      this.subject = subject;
    }
    return this;
  }

  private void beginTraceSpan() {
    Object named = subject;
    if (named != null && timeout != 0) {
      inTraceSpan = Objects.requireNonNull(waits.trace()).beginWait(named);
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
    // The time-out comes first, so that its clock runs before any signal handler does.
    if (remaining() == 0 || threadState.virtual || !backoff.expectsShortWaits) {
      shouldBlock = true;
      return false;
    }
    long before = System.nanoTime();
    if (yields == 0) {
      yieldingSince = before;
    }
    if (!backoff.mayYield(before)) {
      backoff.onSpinFailed();
      shouldBlock = true;
      return false;
    }
    Thread.yield();
    long after = System.nanoTime();
    backoff.onYield(before, after);
    shouldBlock = ++yields >= MIN_YIELDS && after - yieldingSince > YIELD_PHASE_NANOS;
    return true;
  }

  /** Pauses for a change after which an {@link EventCount} is woken; false if the time is up. */
  public boolean pause(Region memory, long eventCount, int channels) throws InterruptedException {
    return spinOrYield() || block(memory, eventCount, channels, ParkedThread.NO_QUEUE);
  }

  /**
   * Like {@link #pause}, where a change may let only one waiter go on. Of the virtual threads that
   * give the same number for their condition, one at a time is woken.
   */
  public boolean pauseInQueue(Region memory, long eventCount, int channels, int condition)
      throws InterruptedException {
    return spinOrYield() || block(memory, eventCount, channels, condition);
  }

  /** Tells whether the next {@link #pause} may sleep, so that this check is the caller's last. */
  public boolean isAboutToSleep() {
    return prepared;
  }

  /** Limits the next sleep like a {@link #poll}, for a last check that may miss a change. */
  public void limitNextSleep() {
    nextSleepIsLimited = true;
  }

  /** The condition matters only to a virtual thread. */
  private boolean block(Region memory, long eventCount, int channels, int condition)
      throws InterruptedException {
    if (checkAbortConditions()) {
      prepared = false;
      return true;
    }
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    if (prepared) {
      sleep(nextSleepIsLimited ? nextPoll(nanos) : nanos);
      prepared = false;
      startSpinning(Objects.requireNonNull(backoff));
      return true;
    }
    if (parked == null) {
      eventCountMemory = memory;
      this.eventCount = eventCount;
      this.channels = channels;
      register();
      expectedCount = EventCount.prepareWait(memory, eventCount, channels);
    } else {
      register();
      parked.subscribe(memory, eventCount, channels, condition);
    }
    // The caller checks its condition once more before the sleep.
    prepared = true;
    nextSleepIsLimited = false;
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

  /** Pauses for a change that wakes nobody, parking longer each time; false if the time is up. */
  public boolean poll() throws InterruptedException {
    if (spinOrYield()) {
      return true;
    }
    checkAbortConditions();
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    LockSupport.parkNanos(this, nextPoll(nanos));
    return true;
  }

  /** Returns how long to sleep before looking again, which doubles each time. */
  private long nextPoll(long remainingNanos) {
    long nanos = remainingNanos < 0 ? pollNanos : Math.min(remainingNanos, pollNanos);
    pollNanos = Math.min(2 * pollNanos, MAX_POLL_NANOS);
    return nanos;
  }

  /** Tells whether {@link #poll} has gone on for so long that the peer may be dead. */
  public boolean isStalled() {
    return pollNanos > 16 * FIRST_POLL_NANOS;
  }

  /**
   * Waits until a pending wait is granted, and cancels it if the time runs out or an exception is
   * thrown. If the grant wins that race, this returns true, and the interrupt or exception is kept
   * for the thread's next wait, so that what was granted is not lost.
   *
   * @param memory where the event count is; null if a grant is followed by {@link Waits#wakeAll}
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
    if (parked != null && pending.isNotifiedByNode()) {
      parked.awaitGrant(pending, offset, key);
    }
    boolean inTime = true;
    try {
      while (inTime && !pending.isGranted(offset, key)) {
        inTime = memory == null ? pauseUntilWoken() : pause(memory, eventCount, channels);
      }
    } catch (InterruptedException interrupt) {
      if (pending.tryCancel(call, offset, key)) {
        throw interrupt;
      }
      Thread.currentThread().interrupt();
    } catch (RuntimeException failure) {
      if (pending.tryCancel(call, offset, key)) {
        throw failure;
      }
      if (!waits.lifecycle().isClosed()) {
        threadState.defer(failure);
      }
    } catch (Error e) {
      // The call's recovery does this too, and takes back a grant, but only a moment later.
      pending.tryCancel(call, offset, key);
      throw e;
    }
    return inTime || !pending.tryCancel(call, offset, key);
  }

  /**
   * Has {@link #close} cancel a request that is never granted, and only shows that a thread waits.
   */
  public void cancelOnClose(PendingWait pending, int offset, long key) {
    this.pending = pending;
    pendingOffset = offset;
    pendingKey = key;
  }

  /** Tells whether {@link #cancelOnClose} was called. */
  public boolean hasPendingWait() {
    return pending != null;
  }

  /**
   * Throws for a close, an interrupt or a signal. Returns true if a signal's handler ran instead.
   */
  private boolean checkAbortConditions() throws InterruptedException {
    waits.lifecycle().checkOpen();
    if (Thread.interrupted()) {
      if (timeout != Timeouts.UNINTERRUPTIBLE) {
        throw new InterruptedException();
      }
      interruptDeferred = true;
    }
    if (raisesSignals && threadState.hasSignals()) {
      // A handler may take long, wait, or close the participation.
      unregister();
      return runSignalHandlers();
    }
    return false;
  }

  private boolean runSignalHandlers() {
    int barriers = atBarrier ? 1 : 0;
    call.inCallback = true;
    threadState.handlersAtBarriers += barriers;
    try {
      return threadState.raiseSignals();
    } finally {
      threadState.handlersAtBarriers -= barriers;
      call.inCallback = false;
    }
  }

  /** From here on no {@link #wake} is missed: it raises the count, or leaves a parking permit. */
  private void register() {
    if (!registered) {
      registered = true;
      waits.sleepers.add(registration);
      threadState.setSleeping(this);
    }
  }

  private void unregister() {
    if (registered) {
      threadState.clearSleeping(this);
      waits.sleepers.remove(registration);
      if (parked != null) {
        parked.leave();
      }
      eventCountMemory = null;
      registered = false;
    }
  }

  private void sleep(long nanos) {
    long limit = nanos < 0 ? Long.MAX_VALUE : nanos;
    Region memory = eventCountMemory;
    call.asleep = true;
    try {
      if (memory != null) {
        memory.sleep(eventCount, expectedCount, channels, limit);
      } else if (!woken) {
        LockSupport.parkNanos(this, limit);
      }
    } finally {
      call.asleep = false;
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

  /** Returns the record of the call that waits. */
  public CallRecord call() {
    return call;
  }

  @Override
  public void close() {
    try {
      unregister();
      PendingWait kept = pending;
      if (kept != null) {
        pending = null;
        kept.tryCancel(call, pendingOffset, pendingKey);
      }
    } finally {
      if (subject != null) {
        subject = null;
      } else if (inTraceSpan) {
        inTraceSpan = false;
        Objects.requireNonNull(waits.trace()).end();
      }
      atBarrier = false;
      restoreInterrupt();
    }
    call.onReleased();
  }

  /** Ends the wait of a failed call, from any thread. Its recovery cancels what is pending. */
  void abandon() {
    unregister();
    pending = null;
    subject = null;
    inTraceSpan = false;
    atBarrier = false;
    restoreInterrupt();
  }

  private void restoreInterrupt() {
    if (interruptDeferred) {
      threadState.thread.interrupt();
      interruptDeferred = false;
    }
  }
}
