package dev.ppl.core.tasks.loops;

import dev.ppl.core.tasks.wire.Outcome;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Times an item out on a thread, which can only be interrupted. */
final class ItemTimer {
  private final Thread runner = Thread.currentThread();

  // Guarded by this.
  private boolean finished;
  private StackTraceElement @Nullable [] stack;

  private ItemTimer() {}

  @SuppressWarnings("FutureReturnValueIgnored") // the action cannot fail
  static Outcome apply(MapPlan plan, @Nullable Object item) {
    ItemTimer timer = new ItemTimer();
    CompletableFuture<Boolean> alarm = new CompletableFuture<>();
    alarm.thenRun(timer::expire);
    alarm.completeOnTimeout(true, plan.timeoutNanos(), TimeUnit.NANOSECONDS);
    Outcome outcome = plan.apply(item);
    StackTraceElement[] stackAtExpiry = timer.finish();
    alarm.complete(false); // which takes it off the JDK's timer queue
    if (stackAtExpiry == null) {
      return outcome;
    }
    Thread.interrupted();
    TimeoutException timeout =
        new TimeoutException(
            "the item ran longer than "
                + Duration.ofNanos(plan.timeoutNanos())
                + " and was interrupted");
    timeout.setStackTrace(stackAtExpiry);
    return Outcome.failed(timeout);
  }

  private synchronized void expire() {
    if (!finished) {
      stack = runner.getStackTrace();
      runner.interrupt();
    }
  }

  private synchronized StackTraceElement @Nullable [] finish() {
    finished = true;
    return stack;
  }
}
