package dev.ppl.shm;

import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * A watch that always tells its caller to poll. {@code ProcessHandle.onExit} would be no better,
 * since it too polls for a process that is not this JVM's child.
 */
final class PortableWatch implements ProcessWatch {
  private final Semaphore wakes = new Semaphore(0);

  @Override
  public boolean watch(long[] pids) {
    return pids.length == 0;
  }

  @Override
  public boolean await(long nanos) {
    long deadline = System.nanoTime() + Math.max(nanos, 0);
    if (Uninterruptibly.call(
        () -> wakes.tryAcquire(deadline - System.nanoTime(), TimeUnit.NANOSECONDS))) {
      wakes.drainPermits();
    }
    return false;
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
