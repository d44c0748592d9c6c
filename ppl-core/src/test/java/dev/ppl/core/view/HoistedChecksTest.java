package dev.ppl.core.view;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class HoistedChecksTest {
  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void carriersOfVirtualThreadsAreRecognized() throws Exception {
    ExecutorService threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    threads.submit(() -> {}).get();
    threads.shutdown();
    assertThat(Thread.getAllStackTraces().keySet()).anyMatch(HoistedChecks::isCarrier);
  }
}
