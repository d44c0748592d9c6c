package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.shm.Daemons;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Which of a pool's positions have a worker that can take tasks, and why the others have none. */
final class Availability {
  enum Condition {
    /** Its worker is on its way. */
    STARTING,
    READY,
    /** Its worker has left for want of work. */
    DORMANT,
    /** Its last few workers could not start, and none has since. */
    FAILING,
    ENDED
  }

  /** For this long after a failed start, tasks fail at once instead of waiting for another try. */
  static final long FAIL_AT_ONCE_NANOS = 1_000_000_000;

  private final Condition[] conditions;
  private final @Nullable PplException[] failures;
  private final long[] failedAt;
  private final List<CompletableFuture<Void>> readyFutures = new ArrayList<>();
  private volatile boolean anyFailing;
  private long restarts;

  Availability(int positions) {
    conditions = new Condition[positions];
    failures = new PplException[positions];
    failedAt = new long[positions];
    Arrays.fill(conditions, Condition.STARTING);
  }

  /** Sets a position's condition; FAILING and ENDED come with the reason. */
  synchronized void set(int position, Condition condition, @Nullable PplException reason) {
    conditions[position] = condition;
    failures[position] = reason;
    failedAt[position] = System.nanoTime();
    anyFailing = count(Condition.FAILING) > 0;
    if (!readyFutures.isEmpty() && (reason != null || isReady())) {
      List<CompletableFuture<Void>> futures = List.copyOf(readyFutures);
      // Their callbacks are the program's code, which may block.
      Daemons.inheriting("ppl-pool-ready", () -> futures.forEach(future -> settle(future, reason)))
          .start();
      readyFutures.clear();
    }
  }

  synchronized Condition get(int position) {
    return conditions[position];
  }

  synchronized int count(Condition condition) {
    int count = 0;
    for (Condition each : conditions) {
      count += each == condition ? 1 : 0;
    }
    return count;
  }

  synchronized boolean isAllFailing() {
    return count(Condition.FAILING) == conditions.length;
  }

  synchronized void countRestart() {
    restarts++;
  }

  synchronized long restarts() {
    return restarts;
  }

  /** Returns why a task that is submitted now is to fail at once, or null. */
  @Nullable PplException refusal(int pinnedTo) {
    return anyFailing ? recentFailure(pinnedTo) : null;
  }

  private synchronized @Nullable PplException recentFailure(int pinnedTo) {
    for (int position = 0; position < conditions.length; position++) {
      boolean concerned =
          pinnedTo == PoolTask.ANY_WORKER
              ? isAllFailing()
              : position == pinnedTo && conditions[position] == Condition.FAILING;
      if (concerned && System.nanoTime() - failedAt[position] < FAIL_AT_ONCE_NANOS) {
        return failures[position];
      }
    }
    return null;
  }

  synchronized CompletableFuture<Void> ready() {
    CompletableFuture<Void> future = new CompletableFuture<>();
    PplException reason = null;
    for (PplException failure : failures) {
      reason = reason != null ? reason : failure;
    }
    if (reason != null || isReady()) {
      settle(future, reason);
    } else {
      readyFutures.add(future);
    }
    return future;
  }

  private boolean isReady() {
    return count(Condition.READY) + count(Condition.DORMANT) == conditions.length;
  }

  @SuppressWarnings("NullAway") // the only value of Void
  private static void settle(CompletableFuture<Void> future, @Nullable PplException reason) {
    if (reason == null) {
      future.complete(null);
    } else {
      future.completeExceptionally(reason);
    }
  }
}
