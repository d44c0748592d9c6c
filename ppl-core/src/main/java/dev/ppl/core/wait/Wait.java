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
 * take a few {@linkplain AdaptiveBackoff#glances glances} before they begin a wait.
 */
public final class Wait implements AutoCloseable {
  /**
   * Lingering lasts a few wake-ups' time, so that two peers who both slept can get back in step.
   */
  private static final long LINGER_NANOS = 60_000;

  private static final int FEWEST_YIELDS = 6;
  private static final int VIRTUAL_THREAD_SPINS = 16;
  private static final long FIRST_NAP_NANOS = 50_000;
  private static final long LONGEST_NAP_NANOS = 10_000_000;

  private final ThreadWaitState waiter;
  private @Nullable Waits waits;
  private @Nullable AdaptiveBackoff pace;
  private boolean raisesSignals;
  private boolean interruptHeld;

  private long timeout;
  private boolean clockStarted;
  private long start;

  private int spinsLeft;
  private int yields;
  private long lingerStart;
  private boolean drowsy;
  private long napNanos;

  /** Other code on the thread may use up a parking permit, so a rousing is noted here too. */
  private volatile boolean roused;

  private boolean enlisted;
  private boolean armed;
  private int rings;
  private @Nullable Region bellMemory;
  private long bell;
  private int channels;

  private @Nullable PendingWait place;
  private int placeOffset;
  private long placeTicket;

  /** What a traced wait is for, until it outlasts its spinning and is recorded. */
  private @Nullable Object subject;

  private boolean recorded;

  boolean atBarrier;
  int position;

  Wait(ThreadWaitState waiter) {
    this.waiter = waiter;
  }

  Wait begin(Waits waits, AdaptiveBackoff pace, long timeout, boolean raisesSignals) {
    // Skipping a needless store spares the garbage collector's write barrier.
    if (this.waits != waits) {
      this.waits = waits;
    }
    if (this.pace != pace) {
      this.pace = pace;
    }
    this.timeout = timeout;
    this.raisesSignals = raisesSignals;
    clockStarted = false;
    napNanos = FIRST_NAP_NANOS;
    armed = false;
    startLingering(pace);
    return this;
  }

  private void startLingering(AdaptiveBackoff pace) {
    int spins = waiter.virtual ? Math.min(pace.spins(), VIRTUAL_THREAD_SPINS) : pace.spins();
    spinsLeft = timeout == 0 ? 0 : spins;
    yields = 0;
    drowsy = false;
  }

  /** Names what this waits for. A trace shows only the waits that have a name. */
  public Wait at(Object subject) {
    if (owner().trace() != null) {
      this.subject = subject;
    }
    return this;
  }

  private void record() {
    Object named = subject;
    if (named != null && timeout != 0) {
      recorded = Objects.requireNonNull(owner().trace()).beginWait(named);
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
  public boolean linger() {
    return spin() || (!drowsy && yieldOnce());
  }

  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  private boolean yieldOnce() {
    AdaptiveBackoff pace = Objects.requireNonNull(this.pace);
    record();
    long before = System.nanoTime();
    if (yields == 0) {
      lingerStart = before;
    }
    if (waiter.virtual || remaining() == 0) {
      drowsy = true;
    } else if (!pace.mayYield(before)) {
      pace.spunInVain();
      drowsy = true;
    } else {
      Thread.yield();
      long after = System.nanoTime();
      pace.yielded(before, after);
      drowsy = ++yields >= FEWEST_YIELDS && after - lingerStart > LINGER_NANOS;
      return true;
    }
    return false;
  }

  /** Pauses for a change that rings a bell; false if the time is up. */
  public boolean pause(Region memory, long bell, int channels) throws InterruptedException {
    return linger() || doze(memory, bell, channels);
  }

  private boolean doze(Region memory, long bell, int channels) throws InterruptedException {
    if (checkDisturbances()) {
      armed = false;
      return true;
    }
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    if (armed) {
      sleep(nanos);
      armed = false;
      startLingering(Objects.requireNonNull(pace));
    } else {
      // The caller checks its condition once more between arming and sleeping.
      bellMemory = memory;
      this.bell = bell;
      this.channels = channels;
      enlist();
      rings = EventCount.arm(memory, bell, channels);
      armed = true;
    }
    return true;
  }

  /** Pauses for a change after which {@link Waits#rouseAll} is called; false if the time is up. */
  public boolean pauseUntilRoused() throws InterruptedException {
    record();
    if (checkDisturbances()) {
      return true;
    }
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    if (enlisted) {
      sleep(nanos);
    } else {
      enlist();
    }
    return true;
  }

  /** Pauses for a change that wakes nobody, napping ever longer; false if the time is up. */
  public boolean poll() throws InterruptedException {
    if (linger()) {
      return true;
    }
    checkDisturbances();
    long nanos = remaining();
    if (nanos == 0) {
      return false;
    }
    LockSupport.parkNanos(this, nanos < 0 ? napNanos : Math.min(nanos, napNanos));
    napNanos = Math.min(2 * napNanos, LONGEST_NAP_NANOS);
    return true;
  }

  /** Tells whether {@link #poll} has napped for so long that the peer may be dead. */
  public boolean isStalled() {
    return napNanos > 16 * FIRST_NAP_NANOS;
  }

  /**
   * Waits until a place is served, and withdraws it if the wait ends otherwise. If it turns out to
   * have been served just before, the interrupt or exception stays pending instead.
   *
   * @param memory where the bell is; null if serving is followed by {@link Waits#rouseAll}
   * @return false if the time ran out
   */
  public boolean until(
      PendingWait place, int offset, long ticket, @Nullable Region memory, long bell, int channels)
      throws InterruptedException {
    try {
      while (!place.isServed(offset, ticket)) {
        if (!(memory == null ? pauseUntilRoused() : pause(memory, bell, channels))) {
          return !place.withdraw(offset, ticket);
        }
      }
    } catch (InterruptedException interrupt) {
      if (place.withdraw(offset, ticket)) {
        throw interrupt;
      }
      Thread.currentThread().interrupt();
    } catch (Throwable failure) {
      if (place.withdraw(offset, ticket)) {
        throw failure;
      }
      if (!owner().isClosed()) {
        waiter.defer(failure);
      }
    }
    return true;
  }

  /** Has {@link #close} withdraw a place that only shows others that this thread waits. */
  public void keep(PendingWait place, int offset, long ticket) {
    this.place = place;
    placeOffset = offset;
    placeTicket = ticket;
  }

  /** Tells whether {@link #keep} was called. */
  public boolean keepsPlace() {
    return place != null;
  }

  /** Returns true if a signal handler ran. */
  private boolean checkDisturbances() throws InterruptedException {
    owner().checkOpen();
    if (Thread.interrupted()) {
      if (timeout != Timeouts.UNINTERRUPTIBLE) {
        throw new InterruptedException();
      }
      interruptHeld = true;
    }
    if (raisesSignals && waiter.hasSignals()) {
      // A handler may take long, wait, or close the participation.
      delist();
      return waiter.raiseSignals();
    }
    return false;
  }

  /** From here on a rousing is not missed: it changes the bell, or leaves a parking permit. */
  private void enlist() {
    if (!enlisted) {
      enlisted = true;
      owner().add(this);
      waiter.setSleeping(this);
    }
  }

  private void delist() {
    if (enlisted) {
      enlisted = false;
      waiter.setSleeping(null);
      owner().remove(this);
      bellMemory = null;
    }
  }

  private void sleep(long nanos) {
    long limit = nanos < 0 ? Long.MAX_VALUE : nanos;
    Region memory = bellMemory;
    if (memory != null) {
      memory.sleep(bell, rings, channels, limit);
    } else if (!roused) {
      LockSupport.parkNanos(this, limit);
    }
    roused = false;
  }

  void rouse() {
    Region memory = bellMemory;
    if (memory != null) {
      EventCount.force(memory, bell, channels);
    } else {
      roused = true;
      LockSupport.unpark(waiter.thread);
    }
  }

  private Waits owner() {
    return Objects.requireNonNull(waits);
  }

  @Override
  public void close() {
    try {
      delist();
      PendingWait kept = place;
      if (kept != null) {
        place = null;
        kept.withdraw(placeOffset, placeTicket);
      }
    } finally {
      if (subject != null) {
        subject = null;
      } else if (recorded) {
        recorded = false;
        Objects.requireNonNull(owner().trace()).end();
      }
      atBarrier = false;
      waiter.pop();
      if (interruptHeld) {
        interruptHeld = false;
        Thread.currentThread().interrupt();
      }
    }
  }
}
