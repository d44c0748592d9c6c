package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.Daemons;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The thread that collects the replies for which no caller is waiting, and runs the futures'
 * callbacks.
 */
final class ReplyCollector {
  /*
   * Waking a thread for each reply would cost more than a small task. So while replies keep coming and
   * nobody depends on this thread, it sleeps briefly where workers do not wake it, and takes them in batches.
   * Otherwise it sleeps where the next reply does wake it.
   *
   * A callback may be slow, or may wait for another future. Another thread then takes over, and the old
   * one ends when it finds nothing left to complete.
   */

  private static final long SHORTEST_POLL_NANOS = 250_000;
  private static final long LONGEST_POLL_NANOS = 2_000_000;

  private final AdaptiveBackoff shortWaits = AdaptiveBackoff.forShortWaits();
  private final AdaptiveBackoff longWaits = AdaptiveBackoff.forLongWaits();
  private final AtomicInteger threads = new AtomicInteger();

  /** How many callers are parked, and so depend on this thread. */
  private final AtomicInteger parkedCallers = new AtomicInteger();

  private final ClassLoader loader = Wire.contextLoader();
  private final PoolMemory memory;
  private final SectionWaits waits;
  private final Scheduler scheduler;
  private final Completions completions;
  private final SharedBuffers buffers;

  private volatile @Nullable Round current;
  private volatile boolean callbackAdded;

  // What the keeper saw at its last tick.
  private long addedAtLastTick;
  private @Nullable Object slowTaskAtLastTick;

  ReplyCollector(
      PoolMemory memory,
      SectionWaits waits,
      Scheduler scheduler,
      Completions completions,
      SharedBuffers buffers) {
    this.memory = memory;
    this.waits = waits;
    this.scheduler = scheduler;
    this.completions = completions;
    this.buffers = buffers;
  }

  /** Starts a thread, which takes over from the present one. */
  synchronized void start() {
    Round before = current;
    Round round = new Round();
    current = round;
    try {
      round.thread.start();
    } catch (OutOfMemoryError noThread) {
      current = before;
      throw noThread;
    }
    threads.incrementAndGet();
    memory.allCollectors.wake();
  }

  void onCallbackAdded() {
    if (!callbackAdded) {
      callbackAdded = true;
      memory.pollingCollector.wake();
    }
  }

  /** Counts a caller that parks, with 1, or has done so, with -1. */
  void countParkedCaller(int change) {
    if (parkedCallers.addAndGet(change) == 1 && change > 0) {
      memory.pollingCollector.wake();
    }
  }

  /**
   * Has another thread take over if the calling one is the collector, in a callback that is about
   * to wait.
   */
  void beforeWaiting() {
    Round round = current;
    if (round != null && round.thread.equals(Thread.currentThread())) {
      start();
    }
  }

  /**
   * For the keeper: adds a thread if a callback has held up the collector, or the callbacks
   * together cannot keep up.
   */
  void tick() {
    Round round = current;
    Object slowTask = round == null ? null : round.slowTask;
    boolean stuck = slowTask != null && slowTask.equals(slowTaskAtLastTick);
    boolean behind = completions.taken() < addedAtLastTick;
    slowTaskAtLastTick = slowTask;
    addedAtLastTick = completions.added();
    if (stuck || (behind && threads.get() <= memory.workers())) {
      start();
    }
  }

  /** One thread's time as the collector. */
  private final class Round implements Runnable, Completions.Taker {
    final Thread thread = Daemons.service("ppl-pool-collector", this);

    /** The task whose callbacks or result it is busy with. */
    volatile @Nullable SubmittedTask<?> slowTask;

    private boolean ranCallbacks;
    private long seen;
    private long pollNanos = SHORTEST_POLL_NANOS;

    Round() {
      thread.setContextClassLoader(loader);
    }

    @Override
    public void run() {
      try {
        while (equals(current) && !waits.isClosed()) {
          boolean collected = scheduler.hasReplies() && scheduler.collect();
          if (collected) {
            memory.caller.wake();
          }
          deliver();
          buffers.trim(SharedBuffers.KEEP_NANOS);
          pause(collected);
        }
      } catch (PplException applicationClosed) {
        scheduler.close(Supervisor.closedFailure(applicationClosed));
      }
      deliver();
      threads.decrementAndGet();
    }

    private void deliver() {
      ranCallbacks = false;
      completions.deliver(this);
      slowTask = null;
    }

    @Override
    public boolean takes(SubmittedTask<?> task) {
      if (!task.isQuick()) {
        slowTask = task;
        ranCallbacks |= task.hasCallbacks();
        memory.caller.wake(); // for the futures before this one
        Thread.interrupted(); // An earlier callback may have left it.
      }
      return true;
    }

    private void pause(boolean collected) {
      boolean needed = ranCallbacks || isNeeded();
      callbackAdded = false;
      long changes = scheduler.changes();
      boolean flowing = changes != seen;
      seen = changes;
      // If a caller has been taking the replies, there is even less hurry.
      pollNanos = collected ? SHORTEST_POLL_NANOS : Math.min(2 * pollNanos, LONGEST_POLL_NANOS);
      try {
        if (flowing && !needed) {
          waits.await(
              () -> hasWork() || isNeeded() || scheduler.isAnyPipeFillingUp(),
              memory.pollingCollector,
              longWaits,
              pollNanos);
        } else {
          waits.await(
              () -> hasWork() || scheduler.hasReplies() || scheduler.changes() != seen,
              memory.collector,
              needed ? shortWaits : longWaits,
              buffers.isEmpty() ? Timeouts.FOREVER : SharedBuffers.KEEP_NANOS / 2);
        }
      } catch (InterruptedException e) {
        // Meant for a callback, or for every thread that a program has left behind.
      }
    }

    private boolean isNeeded() {
      return callbackAdded || parkedCallers.get() > 0;
    }

    private boolean hasWork() {
      return !completions.isEmpty() || !equals(current);
    }
  }
}
