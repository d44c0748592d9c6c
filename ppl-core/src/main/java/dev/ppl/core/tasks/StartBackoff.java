package dev.ppl.core.tasks;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Log;
import org.jspecify.annotations.Nullable;

/** Counts one position's failed starts, and says when to try again. */
final class StartBackoff {
  private static final int MAX_FAILED_STARTS = 3;

  /** A SIGKILL during start-up says little about the next start, so more of those are tolerated. */
  private static final int MAX_KILLED_STARTS = 10;

  private static final long LONGEST_DELAY_NANOS = 8_000_000_000L;

  // Since a worker was last ready.
  private int failed;
  private int killed;
  private long delayNanos;

  void onReady() {
    failed = 0;
    killed = 0;
    delayNanos = 0;
  }

  /**
   * Counts a failed start, and returns why tasks should fail, or null if it is to be tried again at
   * once.
   */
  @Nullable PplException onFailed(Throwable cause, boolean wasKilled) {
    if (wasKilled) {
      killed++;
    } else {
      failed++;
    }
    if (failed < MAX_FAILED_STARTS && killed < MAX_KILLED_STARTS) {
      return null;
    }
    PplException reason =
        new PplException(
            Status.SPAWN_FAILED,
            "the pool's worker failed to start " + (failed + killed) + " times in a row: " + cause,
            cause);
    if (delayNanos == 0) {
      Log.warn("a pool cannot start a worker, and will keep trying", reason);
    }
    delayNanos =
        Math.min(Math.max(2 * delayNanos, Availability.FAIL_AT_ONCE_NANOS), LONGEST_DELAY_NANOS);
    return reason;
  }

  /** Returns how long to wait before the next try, if no task asks for it sooner. */
  long delayNanos() {
    return delayNanos;
  }
}
