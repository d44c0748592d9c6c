package dev.ppl.core.tasks;

import dev.ppl.shm.Daemons;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The thread that keeps the JVM alive while a pool has unfinished tasks, and meanwhile does what
 * nobody is woken for.
 */
final class Keeper implements Runnable {
  /** It looks this often rather than being told, so that a task costs it no wake-up. */
  private static final long TICK_NANOS = 20_000_000;

  private static final AtomicIntegerFieldUpdater<Keeper> RUNNING =
      AtomicIntegerFieldUpdater.newUpdater(Keeper.class, "running");

  /** 1 or 0. It is a field, so that a handler for an Error can clear it without a call. */
  private volatile int running;

  private final Scheduler scheduler;
  private final Completions completions;
  private final ReplyCollector collector;
  private final StatusPublisher publisher;
  private volatile @Nullable Thread thread;

  Keeper(
      Scheduler scheduler,
      Completions completions,
      ReplyCollector collector,
      StatusPublisher publisher) {
    this.publisher = publisher;
    this.scheduler = scheduler;
    this.completions = completions;
    this.collector = collector;
  }

  /** Call it after a task has been accepted. */
  void ensureRunning() {
    if (running == 0 && RUNNING.compareAndSet(this, 0, 1)) {
      try {
        Thread started = Daemons.service("ppl-pool-keeper", this);
        started.setDaemon(false);
        thread = started;
        started.start();
      } catch (OutOfMemoryError | StackOverflowError noThread) {
        running = 0;
        scheduler.cutShort = true; // The task runs all the same, and the next one tries again.
      }
    }
  }

  /** Has it look now, so that the JVM need not wait for its next tick. */
  void wake() {
    LockSupport.unpark(thread);
  }

  @Override
  public void run() {
    do {
      do {
        Thread.interrupted();
        LockSupport.parkNanos(this, TICK_NANOS);
        collector.tick();
      } while (isBusy());
      running = 0;
      // A task that came just before that has started no other keeper.
    } while (isBusy() && RUNNING.compareAndSet(this, 0, 1));
  }

  private boolean isBusy() {
    boolean busy = scheduler.tick() || !completions.isIdle();
    publisher.publish(); // after the tick, so that the inspector last sees the pool idle
    return busy;
  }
}
