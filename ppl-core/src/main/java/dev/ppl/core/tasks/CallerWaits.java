package dev.ppl.core.tasks;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.trace.Span;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.ThreadWaitState;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waiters;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** How the program's threads wait for something that a reply will bring about. */
final class CallerWaits {
  /*
   * One caller at a time, the leader, waits at the reply pipes and collects for itself, which spares its
   * result a hop through another thread. Any others park, and the collector works for them. A virtual
   * thread always parks, since the leader sleeps in native code.
   */

  private final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();
  private final AtomicBoolean hasLeader = new AtomicBoolean();
  private final PoolMemory memory;
  private final SectionWaits waits;
  private final Scheduler scheduler;
  private final Completions completions;
  private final ReplyCollector collector;

  CallerWaits(
      PoolMemory memory,
      SectionWaits waits,
      Scheduler scheduler,
      Completions completions,
      ReplyCollector collector) {
    this.memory = memory;
    this.waits = waits;
    this.scheduler = scheduler;
    this.completions = completions;
    this.collector = collector;
  }

  /**
   * Waits, raising signals, and returns false if the time runs out.
   *
   * @param waiters those who are woken when the condition comes to hold
   * @param condition must be cheap, and take no lock
   * @param own the task whose future the caller waits for, if any
   */
  @CanIgnoreReturnValue
  boolean await(
      Waiters waiters, BooleanSupplier condition, @Nullable SubmittedTask<?> own, long nanos)
      throws InterruptedException {
    try (Span unused = Span.waitFor("tasks")) {
      long start = nanos == Timeouts.FOREVER ? 0 : System.nanoTime();
      while (true) {
        Waiters.checkInterruptAndSignals();
        if (condition.getAsBoolean() || collectAndCheck(condition, own)) {
          return true;
        }
        long left =
            nanos == Timeouts.FOREVER ? nanos : Math.max(nanos, 0) - (System.nanoTime() - start);
        if (left <= 0) {
          return false;
        }
        pause(waiters, condition, left);
      }
    }
  }

  /** Parks once at most, leaving signals pending. */
  void parkOnce(Waiters waiters, BooleanSupplier condition, long nanos)
      throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    } else if (!collectAndCheck(condition, null)) {
      beforeWaiting();
      park(waiters, condition, nanos);
    }
  }

  /**
   * Completes the futures that cost next to nothing, and the caller's own. It never runs a callback
   * that it knows of.
   */
  private boolean collectAndCheck(BooleanSupplier condition, @Nullable SubmittedTask<?> own) {
    try {
      if (scheduler.hasReplies() && scheduler.collect()) {
        memory.caller.wake(); // The leader may be another thread, and the replies its own.
      }
      completions.deliver(
          task -> task.isQuick() || (task.equals(own) && !task.overflowed && !task.hasCallbacks()));
    } catch (Error e) {
      scheduler.cutShort = true;
      throw e;
    } finally {
      if (!completions.isEmpty()) {
        memory.collector.wake();
        memory.pollingCollector.wake();
      }
    }
    return condition.getAsBoolean();
  }

  private void pause(Waiters waiters, BooleanSupplier condition, long nanos)
      throws InterruptedException {
    beforeWaiting();
    if (ThreadWaitState.isVirtualThread()
        || waits.isClosed()
        || memory.waits().lifecycle().isClosed()
        || !hasLeader.compareAndSet(false, true)) {
      park(waiters, condition, nanos);
      return;
    }
    try {
      waits.await(
          () ->
              condition.getAsBoolean()
                  || scheduler.hasReplies()
                  || ThreadWaitState.hasPostedSignals(),
          memory.caller,
          backoff,
          nanos);
    } catch (PplException applicationClosed) {
      // The tasks are about to fail for that reason.
    } finally {
      hasLeader.set(false);
    }
  }

  private void beforeWaiting() {
    memory.countCallerWait();
    collector.beforeWaiting();
  }

  private void park(Waiters waiters, BooleanSupplier condition, long nanos) {
    collector.countParkedCaller(1);
    try {
      waiters.parkUnless(condition, nanos);
    } finally {
      collector.countParkedCaller(-1);
    }
  }
}
