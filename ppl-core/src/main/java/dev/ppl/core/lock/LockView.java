package dev.ppl.core.lock;

import dev.ppl.SpinLock;
import dev.ppl.shm.Uninterruptibly;
import java.io.Serializable;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;

/** A spin lock as the JDK's {@link Lock}: not reentrant, and without conditions. */
final class LockView implements Lock, Serializable {
  private static final long serialVersionUID = 1;

  private final SpinLock lock;

  LockView(SpinLock lock) {
    this.lock = lock;
  }

  @Override
  public void lock() {
    Uninterruptibly.call(
        () -> {
          lock.seize();
          return lock;
        });
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    lock.seize();
  }

  @Override
  public boolean tryLock() {
    return lock.trySeize();
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    return lock.trySeize(Duration.ofNanos(unit.toNanos(time)));
  }

  @Override
  public void unlock() {
    lock.release();
  }

  @Override
  public Condition newCondition() {
    throw new UnsupportedOperationException(lock + " has no conditions; use a Mutex");
  }
}
