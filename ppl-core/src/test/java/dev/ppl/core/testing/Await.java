package dev.ppl.core.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.audit.Audit;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Waiting for a state, and other checks that most tests need. */
public final class Await {
  /** Longer than anything takes that does not hang. */
  public static final Duration LIMIT = Duration.ofSeconds(60);

  /** For a wait that is meant to time out. */
  public static final Duration BRIEFLY = Duration.ofMillis(20);

  /** Longer than it takes for woken threads and recoveries to come to rest. */
  private static final Duration SETTLING = Duration.ofSeconds(15);

  private Await() {}

  public static void until(Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start)).as("waiting").isLessThan(LIMIT);
      Thread.sleep(1);
    }
  }

  /** Waits for a quiet moment at which an application passes its audit. */
  public static void sound(Application application) {
    long start = System.nanoTime();
    List<String> findings = Audit.findings(application);
    while (!findings.isEmpty() && System.nanoTime() - start < SETTLING.toNanos()) {
      LockSupport.parkNanos(200_000);
      findings = Audit.findings(application);
    }
    assertThat(findings).as("the audit's findings").isEmpty();
  }

  public static AbstractThrowableAssert<?, ? extends Throwable> assertFails(
      Status status, ThrowingCallable call) {
    return assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).as(e.getMessage()).isEqualTo(status));
  }
}
