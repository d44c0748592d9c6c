package dev.ppl.core.rwlock;

import dev.ppl.core.wait.Timeouts;
import java.io.Serializable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;

/** The write lock of a read-write mutex. */
final class WriterLock implements Lock, Serializable {
  private static final long serialVersionUID = 1;

  private final SharedReadWriteMutex mutex;

  WriterLock(SharedReadWriteMutex mutex) {
    this.mutex = mutex;
  }

  @Override
  public void lock() {
    mutex.lock(/* writes= */ true);
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    mutex.tryLock(/* writes= */ true, Timeouts.FOREVER);
  }

  @Override
  public boolean tryLock() {
    return mutex.tryLock(/* writes= */ true);
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    return mutex.tryLock(/* writes= */ true, Math.max(0, unit.toNanos(time)));
  }

  @Override
  public void unlock() {
    mutex.unlock(/* writes= */ true);
  }

  @Override
  public Condition newCondition() {
    return mutex.newCondition();
  }

  @Override
  public String toString() {
    return "the write lock of " + mutex;
  }
}
