package dev.ppl.core.reentrant;

import dev.ppl.core.wait.Timeouts;
import java.io.Serializable;
import java.util.Date;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import org.jspecify.annotations.Nullable;

/** A handle on one condition of a lock. */
final class SharedCondition implements Condition, Serializable {
  private static final long serialVersionUID = 1;

  private final ReentrantElement lock;
  private final ConditionKey key;

  SharedCondition(ReentrantElement lock, ConditionKey key) {
    this.lock = lock;
    this.key = key;
  }

  @Override
  public void await() throws InterruptedException {
    lock.await(key, Timeouts.FOREVER);
  }

  @Override
  public void awaitUninterruptibly() {
    try {
      lock.await(key, Timeouts.UNINTERRUPTIBLE);
    } catch (InterruptedException e) {
      throw new AssertionError("the wait is uninterruptible", e);
    }
  }

  @Override
  public long awaitNanos(long nanos) throws InterruptedException {
    long timeout = Math.max(0, nanos);
    long start = System.nanoTime();
    boolean signalled = lock.await(key, timeout);
    long left = timeout - (System.nanoTime() - start);
    return signalled ? left : Math.min(left, 0);
  }

  @Override
  public boolean await(long time, TimeUnit unit) throws InterruptedException {
    return lock.await(key, Math.max(0, unit.toNanos(time)));
  }

  @Override
  @SuppressWarnings("JavaUtilDate") // the interface's choice
  public boolean awaitUntil(Date deadline) throws InterruptedException {
    long end = deadline.getTime();
    long now = System.currentTimeMillis();
    boolean signalled = lock.await(key, TimeUnit.MILLISECONDS.toNanos(end > now ? end - now : 0));
    // If the clock was set back meanwhile, this is a spurious wake-up and no time-out.
    return signalled || System.currentTimeMillis() < end;
  }

  @Override
  public void signal() {
    lock.signal(key, ConditionLayout.ONE);
  }

  @Override
  public void signalAll() {
    lock.signal(key, ConditionLayout.ALL);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SharedCondition that && lock.equals(that.lock) && key.equals(that.key);
  }

  @Override
  public int hashCode() {
    return 31 * lock.hashCode() + key.hashCode();
  }

  @Override
  public String toString() {
    return key.describe() + " of " + lock;
  }
}
