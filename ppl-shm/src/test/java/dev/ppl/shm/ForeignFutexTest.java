package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.Arrays;
import java.util.concurrent.FutureTask;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

@EnabledForJreRange(minVersion = 24) // From there on, using JNA enables native access.
class ForeignFutexTest extends BackEndCase {
  @Test
  void aWakeUpEndsASleep() throws Exception {
    endASleep(
        (region, sleeper) -> {
          region.setIntVolatile(0, 1);
          region.wake(0, 4);
        });
  }

  @Test
  void anInterruptEndsASleep() throws Exception {
    endASleep((region, sleeper) -> sleeper.interrupt());
  }

  @Test
  void retiringEndsASleep() throws Exception {
    endASleep((region, sleeper) -> region.retire());
  }

  private void endASleep(BiConsumer<Region, Thread> end) throws Exception {
    assumeTrue(platform() instanceof LinuxPlatform);
    Region region = open().map(LENGTH);
    for (int i = 0; i < ForeignFutex.SLEEPS_BEFORE_LINKING; i++) {
      region.sleep(0, 1, 4, Long.MAX_VALUE); // The word differs.
    }
    waitUntil(ForeignFutex::isLinked);
    region.sleep(0, 1, 4, Long.MAX_VALUE);

    FutureTask<?> sleep = new FutureTask<>(() -> region.sleep(0, 0, 4, Long.MAX_VALUE), null);
    Thread sleeper = new Thread(sleep);
    sleeper.start();
    waitUntil(() -> Arrays.toString(sleeper.getStackTrace()).contains("ForeignFutex.invoke"));
    sleeper.join(50);
    assertThat(sleep).isNotDone();

    end.accept(region, sleeper);
    sleep.get();
  }
}
