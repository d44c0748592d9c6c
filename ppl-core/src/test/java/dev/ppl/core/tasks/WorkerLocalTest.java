package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.ppl.LongArray;
import dev.ppl.ProcessPool;
import dev.ppl.WorkerLocal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class WorkerLocalTest extends PoolFixture {
  @Test
  void eachWorkerMakesItsValueOnceAndClosesTheNewestFirst() throws Exception {
    Path log = directory.resolve("values");
    List<Long> pids = new ArrayList<>();
    try (ProcessPool pool = application.createPool(1, options().maxTasksPerWorker(2))) {
      WorkerLocal<Resource> inner = pool.workerLocal(() -> new Resource(log, "inner"));
      WorkerLocal<Resource> outer =
          pool.workerLocal(() -> new Resource(log, "outer of " + inner.get().name));
      for (int i = 0; i < 3; i++) {
        pids.add(pool.call(() -> outer.get().pid).get());
      }
      assertThatIllegalStateException()
          .isThrownBy(outer::get)
          .withMessageContaining("inside the task");
    }

    assertThat(pids.get(0)).isEqualTo(pids.get(1)).isNotEqualTo(pids.get(2));
    assertThat(log)
        .hasContent(
            "make inner\nmake outer of inner\nclose outer of inner\nclose inner\n".repeat(2));
  }

  @Test
  void aFactoryThatThrowsIsTriedAgainAndACloseThatThrowsStopsNoOther() throws Exception {
    Path log = directory.resolve("survivor");
    LongArray tries = counters(1);
    try (ProcessPool pool =
        application.createPool(1, options().spawn(light().output(directory.resolve("out"))))) {
      WorkerLocal<Resource> flaky =
          pool.workerLocal(
              () -> {
                if (tries.getAndAdd(0, 1) == 0) {
                  throw new IOException("not yet");
                }
                return new Resource(log, "flaky");
              });
      WorkerLocal<AutoCloseable> broken =
          pool.workerLocal(
              () ->
                  () -> {
                    throw new UnsatisfiedLinkError("cannot unload");
                  });

      assertThat(failureOf(pool.run(flaky::get))).hasRootCauseMessage("not yet");
      assertThat(pool.map(List.of(1, 2), item -> flaky.get().name))
          .containsExactly("flaky", "flaky");
      pool.run(broken::get).get();
    }

    assertThat(log).hasContent("make flaky\nclose flaky");
    assertThat(directory.resolve("out")).content().contains("cannot close", "cannot unload");
  }

  private static final class Resource implements AutoCloseable {
    final long pid = pid();
    final String name;
    private final Path log;

    Resource(Path log, String name) throws IOException {
      this.log = log;
      this.name = name;
      note("make");
    }

    @Override
    public void close() throws IOException {
      note("close");
    }

    private void note(String what) throws IOException {
      Files.writeString(
          log, what + " " + name + "\n", StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    }
  }
}
