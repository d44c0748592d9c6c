package dev.ppl.core.wait;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Threads that wait for a condition inside this JVM. Their waits raise signals, as the library's
 * others do, but need no application.
 */
public final class Waiters {
  /** Made by the first thread to park; most waits end before that. */
  private @Nullable Set<Thread> threads;

  private volatile int count;

  /** Throws for a pending interrupt, and raises pending signals. Call it with no lock held. */
  public static void checkInterruptAndSignals() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    ThreadWaitState.checkSignals();
  }

  /**
   * Has every waiter check its condition again. The change must have been a volatile or atomic
   * write, or made under a lock that the condition takes.
   */
  public void wakeAll() {
    if (count > 0) {
      synchronized (this) {
        for (Thread thread : requireNonNull(threads)) {
          LockSupport.unpark(thread);
        }
      }
    }
  }

  /** Waits until the condition holds, and returns false if the time runs out first. */
  @CanIgnoreReturnValue
  public boolean await(BooleanSupplier condition, long nanos) throws InterruptedException {
    long start = System.nanoTime();
    while (true) {
      checkInterruptAndSignals();
      long left = nanos - (System.nanoTime() - start);
      if (parkUnless(condition, left)) {
        return true;
      } else if (left <= 0) {
        return false;
      }
    }
  }

  /**
   * Returns true if the condition holds. Otherwise parks once, raising nothing, and returns false.
   */
  @CanIgnoreReturnValue
  public boolean parkUnless(BooleanSupplier condition, long nanos) {
    register(true);
    try {
      if (condition.getAsBoolean()) {
        return true;
      }
      LockSupport.parkNanos(this, nanos);
      return false;
    } finally {
      register(false);
    }
  }

  private synchronized void register(boolean waiting) {
    if (threads == null) {
      threads = new HashSet<>(2);
    }
    if (waiting) {
      threads.add(Thread.currentThread());
    } else {
      threads.remove(Thread.currentThread());
    }
    count = threads.size();
  }
}
