package dev.ppl.shm;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** A watch that notices nothing: the JDK itself only polls for processes that it did not start. */
final class PortableWatch implements ProcessWatch {
  private final Semaphore wakes = new Semaphore(0);

  @Override
  public boolean watch(long[] pids) {
    return pids.length == 0;
  }

  @Override
  public void await(long nanos) {
    long deadline = System.nanoTime() + Math.max(nanos, 0);
    if (Uninterruptibly.call(
        () -> wakes.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS))) {
      wakes.drainPermits();
    }
  }

  @Override
  public synchronized void wake() {
    if (wakes.availablePermits() == 0) {
      wakes.release();
    }
  }

  @Override
  public void close() {
    wake();
  }
}
