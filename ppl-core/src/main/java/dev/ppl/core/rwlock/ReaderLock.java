package dev.ppl.core.rwlock;

import static dev.ppl.core.element.RequestLayout.CACHED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;

import dev.ppl.core.reentrant.ThreadHolds.Hold;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.Region;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/** The read lock of a read-write mutex, with a fast path for one thread's cached hold. */
@SuppressWarnings("serial") // writeReplace stands in for every field
final class ReaderLock implements Lock, Serializable {
  /** The serialized form. */
  private record SerialForm(SharedReadWriteMutex mutex) implements Serializable {
    private static final long serialVersionUID = 1;

    private Object readResolve() {
      return mutex.readLock();
    }
  }

  /**
   * The hold that was last added through this handle. Its thread saves a thread-local look-up,
   * which costs half as much as the compare-and-set. Threads race on the field, but use only their
   * own hold.
   */
  Hold recent = new Hold();

  private final SharedReadWriteMutex mutex;
  private final Region memory;
  private final @Nullable ByteBuffer shortcut;

  ReaderLock(SharedReadWriteMutex mutex, Region memory) {
    this.mutex = mutex;
    this.memory = memory;
    shortcut = memory.shortcut();
  }

  private Object writeReplace() {
    return new SerialForm(mutex);
  }

  @Override
  public void lock() {
    Hold hold = recent;
    if (!isOwn(hold) || !changePhase(hold, CACHED, COLLECTED)) {
      mutex.lock(/* writes= */ false);
    }
  }

  @Override
  public void unlock() {
    Hold hold = recent;
    if (!isOwn(hold) || !changePhase(hold, COLLECTED, CACHED)) {
      mutex.unlock(/* writes= */ false);
    }
  }

  private static boolean isOwn(Hold hold) {
    return hold.fastPathThread == Thread.currentThread().getId();
  }

  private boolean changePhase(Hold hold, int expected, int phase) {
    return Region.compareAndSetLong(
        memory,
        shortcut,
        hold.node + NodeLayout.STATE,
        hold.ticket | expected,
        hold.ticket | phase);
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    mutex.tryLock(/* writes= */ false, Timeouts.FOREVER);
  }

  @Override
  public boolean tryLock() {
    return mutex.tryLock(/* writes= */ false);
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    return mutex.tryLock(/* writes= */ false, Math.max(0, unit.toNanos(time)));
  }

  @Override
  public Condition newCondition() {
    throw new UnsupportedOperationException(this + " has no conditions; use the write lock's");
  }

  @Override
  public String toString() {
    return "the read lock of " + mutex;
  }
}
