package dev.ppl.core.event;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.Subscription;
import dev.ppl.core.wait.ThreadWaitState;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The signals and ASTs that a pool's task has enabled, which end with it. */
public final class EnabledByTask {
  /**
   * The one thread of this JVM that runs tasks, while it does. Only that thread ever finds itself
   * here.
   */
  private static @Nullable Thread runner;

  private static @Nullable List<Subscription> enabled;

  private EnabledByTask() {}

  /**
   * Says whether what the calling thread enables from now on is a task's, and returns whether it
   * was.
   */
  @CanIgnoreReturnValue
  public static boolean track(boolean tracking) {
    boolean was = Thread.currentThread().equals(runner);
    if (tracking || was) {
      runner = tracking ? Thread.currentThread() : null;
    }
    return was;
  }

  static void add(Subscription subscription) {
    if (Thread.currentThread().equals(runner)) {
      if (enabled == null) {
        enabled = new ArrayList<>();
      }
      enabled.add(subscription);
    }
  }

  /** Cancels them, and drops the signals that have arrived and not been raised. */
  public static void cancelAll() {
    List<Subscription> all = enabled;
    if (all != null) {
      enabled = null;
      for (Subscription subscription : all) {
        try {
          subscription.close();
        } catch (PplException eventOrApplicationGone) {
          // Nothing more can come from it.
        }
      }
      ThreadWaitState.discardSignals();
    }
  }
}
