package dev.ppl.core.tasks.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Ppl;
import dev.ppl.SharedMemory;
import dev.ppl.core.tasks.protocol.PoolMemory;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamPollingTest {
  private static final int MANY = 1000;

  private Application application;
  private PoolMemory memory;
  private StreamPolling polling;

  @BeforeEach
  void open(@TempDir Path directory) {
    application = Ppl.open(ApplicationOptions.defaults().directory(directory));
    SharedMemory section = application.createSharedMemory("pool", PoolMemory.bytesFor(1, false));
    PoolMemory.format(section, 1, false);
    memory = PoolMemory.of(section);
    polling = new StreamPolling(memory);
  }

  @AfterEach
  void close() {
    application.close();
  }

  @Test
  void itPollsWhileEachPollFindsSeveralTasks() throws InterruptedException {
    assertThat(sleepsAfter(10)).isFalse();
    assertThat(sleepsAfter(MANY)).isTrue();
    assertThat(sleepsAfter(10)).isTrue();
    assertThat(sleepsAfter(1)).isFalse();
    assertThat(sleepsAfter(10)).isFalse();
  }

  @Test
  void itNeverPollsInRoundTrips() throws InterruptedException {
    for (int trip = 0; trip < MANY; trip++) {
      memory.countCallerWait();
      assertThat(sleepsAfter(1)).isFalse();
    }
  }

  @Test
  void aCallerThatWaitsEndsThePolling() throws InterruptedException {
    assertThat(sleepsAfter(MANY)).isTrue();
    assertThat(polling.getAsBoolean()).isFalse();

    memory.countCallerWait();

    assertThat(polling.getAsBoolean()).isTrue();
    assertThat(sleepsAfter(MANY)).isFalse();
  }

  private boolean sleepsAfter(int tasks) throws InterruptedException {
    for (int task = 0; task < tasks; task++) {
      polling.onTask();
    }
    return polling.trySleep();
  }
}
