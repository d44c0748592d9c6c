package dev.ppl.core.wait;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Uninterruptibly;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WaitTest {
  private static final long TIMEOUT = MILLISECONDS.toNanos(20);

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void theTimeInASignalHandlerCountsAgainstALongWait() throws Exception {
    ElementContext context = ((ApplicationImpl) sandbox.open()).context();
    try (Wait wait = context.beginCall(null).beginWait(AdaptiveBackoff.forLongWaits(), TIMEOUT)) {
      ThreadWaitState.current().post(WaitTest::outlastTheTimeout);
      assertThat(wait.poll()).as("time is left").isFalse();
    }
  }

  private static void outlastTheTimeout() {
    long start = System.nanoTime();
    while (System.nanoTime() - start <= TIMEOUT) {
      Uninterruptibly.parkBriefly();
    }
  }
}
