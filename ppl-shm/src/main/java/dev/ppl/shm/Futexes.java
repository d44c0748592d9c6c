package dev.ppl.shm;

import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Implements {@link Region#sleep} and {@link Region#wake} with Linux futexes, for one native
 * mapping. A "channel" is a bit of the futex bitset.
 */
final class Futexes implements KernelSleeps.Wakeable {
  /*
   * The JVM cannot interrupt a thread that is in a futex wait. So each sleeper registers, and an
   * interrupt, a close or the JVM's exit ends its sleep by incrementing its futex word and waking
   * it.
   *
   * Invariant: every thread that is in the kernel, or on its way there, is in the list,
   *   with its region set.
   * Takes effect: the kernel compares the word and queues the thread in one atomic step. Since the
   *   word is incremented before the wake-up, a thread that has not yet reached the kernel fails
   *   that comparison, and the wake-up is not lost.
   * Death: the kernel forgets a dead sleeper. The list is private to this process.
   * Progress: close waits only for threads of this process that it has already woken.
   */

  private static final int WAIT_BITSET = 9;
  private static final int WAKE_BITSET = 10;

  private static final long LONGEST_SLEEP_NANOS = Long.MAX_VALUE / 4;
  private static final long CLOSED_SLEEP_NANOS = 1_000_000;
  private static final long WAKING_NANOS = 20_000;

  private static final ThreadLocal<@Nullable Sleeper> SLEEPER = new ThreadLocal<>();

  private final long base;
  private final Object lock = new Object();
  private @Nullable Sleeper first;
  private boolean registered;
  private boolean closed;

  Futexes(long base) {
    this.base = base;
  }

  void sleep(Region region, long offset, int expected, int channels, long nanos) {
    if (nanos <= 0 || Thread.currentThread().isInterrupted()) {
      return;
    }
    Sleeper sleeper = SLEEPER.get();
    if (sleeper == null || !sleeper.isOpen() || sleeper.listed) {
      sleeper = new Sleeper();
      SLEEPER.set(sleeper);
    }
    if (!addSleeper(sleeper, region, offset, channels)) {
      LockSupport.parkNanos(Math.min(nanos, CLOSED_SLEEP_NANOS));
      return;
    }
    long result;
    try {
      result = sleeper.sleep(base + offset, expected, Math.min(nanos, LONGEST_SLEEP_NANOS));
    } finally {
      sleeper.region = null; // This counts even if the stack has no room for the next call.
      removeSleeper(sleeper);
    }
    if (result != 0
        && result != -Syscall.EAGAIN
        && result != -Syscall.EINTR
        && result != -Syscall.ETIMEDOUT) {
      throw new IllegalStateException(
          "cannot sleep at offset " + offset + ": " + Syscall.describe(result));
    }
  }

  private boolean addSleeper(Sleeper sleeper, Region region, long offset, int channels) {
    synchronized (lock) {
      if (!registered && !closed) {
        KernelSleeps.add(this);
        registered = true; // Only now, since adding may meet an Error.
      }
      if (closed || KernelSleeps.haveEnded()) {
        return false;
      }
      sleeper.offset = offset;
      sleeper.channels = channels;
      sleeper.region = region;
      sleeper.listed = true;
      sleeper.previous = null;
      sleeper.next = first;
      if (first != null) {
        first.previous = sleeper;
      }
      first = sleeper;
      return true;
    }
  }

  private void removeSleeper(Sleeper sleeper) {
    synchronized (lock) {
      if (sleeper.previous == null) {
        first = sleeper.next;
      } else {
        sleeper.previous.next = sleeper.next;
      }
      if (sleeper.next != null) {
        sleeper.next.previous = sleeper.previous;
      }
      sleeper.previous = null;
      sleeper.next = null;
      sleeper.listed = false;
    }
  }

  void wake(long offset, int channels) {
    Syscall.futex(base + offset, WAKE_BITSET, Integer.MAX_VALUE, channels);
  }

  /**
   * Wakes every sleeper and waits until all have left the kernel. This must precede replacing the
   * mapping's pages, after which no wake-up could reach them.
   */
  void close() {
    synchronized (lock) {
      closed = true;
      KernelSleeps.remove(this);
      wakeSleepers();
    }
    while (hasSleepers()) {
      Uninterruptibly.park(WAKING_NANOS);
    }
  }

  @Override
  public void wakeSleepers() {
    synchronized (lock) {
      for (Sleeper sleeper = first; sleeper != null; sleeper = sleeper.next) {
        sleeper.interruptSleep();
      }
    }
  }

  private boolean hasSleepers() {
    synchronized (lock) {
      Sleeper sleeper = first;
      while (sleeper != null && sleeper.region == null) {
        sleeper = sleeper.next;
      }
      return sleeper != null;
    }
  }

  /**
   * One thread's state while it sleeps. It extends a NIO channel only to hear of interrupts: the
   * JDK closes a channel when the thread that blocks on it is interrupted, and has no other public
   * callback for that.
   */
  private static final class Sleeper extends AbstractInterruptibleChannel {
    private final long[] deadline = new long[2];
    volatile @Nullable Region region;
    long offset;
    int channels;
    boolean listed;
    @Nullable Sleeper previous;
    @Nullable Sleeper next;

    long sleep(long address, int expected, long nanos) {
      // On Linux, nanoTime reads CLOCK_MONOTONIC, which is also the clock of this deadline.
      boolean timed = nanos < LONGEST_SLEEP_NANOS;
      if (timed) {
        Syscall.setTime(deadline, System.nanoTime() + nanos);
      }
      try {
        try {
          begin();
          return timed
              ? Syscall.futex(address, WAIT_BITSET, expected, deadline, channels)
              : Syscall.futex(address, WAIT_BITSET, expected, channels);
        } finally {
          end(true);
        }
      } catch (AsynchronousCloseException interrupted) {
        return -Syscall.EINTR;
      }
    }

    void interruptSleep() {
      Region sleptIn = region;
      if (sleptIn != null) {
        sleptIn.interruptSleep(offset, channels);
      }
    }

    @Override
    protected void implCloseChannel() {
      interruptSleep();
    }
  }
}
