package dev.ppl.core.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Waiting for a state, and other checks that most tests need. */
public final class Await {
  /** Longer than anything takes that does not hang. */
  public static final Duration LIMIT = Duration.ofSeconds(60);

  /** For a wait that is meant to time out. */
  public static final Duration BRIEFLY = Duration.ofMillis(20);

  private Await() {}

  public static void until(Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start)).as("waiting").isLessThan(LIMIT);
      Thread.sleep(1);
    }
  }

  public static AbstractThrowableAssert<?, ? extends Throwable> assertFails(
      Status status, ThrowingCallable call) {
    return assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).as(e.getMessage()).isEqualTo(status));
  }
}
