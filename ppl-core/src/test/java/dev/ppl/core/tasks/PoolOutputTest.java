package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ppl.Barrier;
import dev.ppl.Job;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.ProcessPool;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.shm.Uninterruptibly;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.BiConsumer;
import java.util.logging.Logger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What workers print, and what they log in a program that has no SLF4J provider. */
@Tag("slow")
class PoolOutputTest extends PoolFixture {
  @Test
  void linesThatWorkersPrintInPiecesStayWhole() throws Exception {
    Path log = directory.resolve("shared.log");
    Barrier together = application.createBarrier("together", 2);
    try (ProcessPool pool = application.createPool(2, options().spawn(light().output(log)))) {
      pool.loop(0, 2)
          .chunk(1)
          .forEach(
              part -> {
                together.await();
                for (int i = 0; i < 2000; i++) {
                  (i % 2 == 0 ? System.out : System.err)
                      .printf("item %d of part %d done%n", i, part);
                }
              });
    }

    assertThat(
            Files.readAllLines(log).stream()
                .filter(line -> line.contains("item") || line.contains("done")))
        .hasSize(4000)
        .allMatch(line -> line.matches("item \\d+ of part [01] done"));
  }

  @Test
  void onOutputGetsBothStreamsUpToAKillThoughItThrows() throws Exception {
    List<String> lines = new CopyOnWriteArrayList<>();
    BiConsumer<Participant, String> consumer =
        (worker, line) -> {
          lines.add(worker.pid() + " " + line);
          if (line.equals("bad")) {
            throw new IllegalStateException("thrown by the test");
          }
        };
    long pid;
    try (ProcessPool pool = application.createPool(1, options().onOutput(consumer))) {
      pid = pool.call(PoolFixture::pid).get();
      pool.run(() -> System.out.print("x".repeat((1 << 20) + 1) + "\r\nbad\nno end")).get();
      Job last =
          () -> {
            System.out.println();
            System.err.println("é€\uD83D\uDE00");
            signal("KILL", pid());
          };
      assertStatus(failureOf(pool.run(last)), Status.WORKER_DIED);
    }

    assertThat(lines)
        .containsSubsequence(
            pid + " " + "x".repeat(1 << 20),
            pid + " x",
            pid + " bad",
            pid + " no end",
            pid + " é€\uD83D\uDE00");
  }

  @Test
  void closeWaitsForASlowConsumerOfTheLastLines() throws Exception {
    List<String> lines = new CopyOnWriteArrayList<>();
    BiConsumer<Participant, String> slow =
        (worker, line) -> {
          Uninterruptibly.park(100_000_000);
          lines.add(line);
        };
    try (ProcessPool pool = application.createPool(1, options().onOutput(slow))) {
      pool.run(() -> System.out.print("line\n".repeat(14))).get();
    }

    assertThat(lines).filteredOn("line"::equals).hasSize(14);
  }

  @Test
  void aProgramThatGoesOnPrintingDoesNotHoldUpTheClose() throws Exception {
    CountDownLatch printing = new CountDownLatch(1);
    ProcessPool pool =
        application.createPool(1, options().onOutput((worker, line) -> printing.countDown()));
    Task<Long> chatter =
        () ->
            new ProcessBuilder("sh", "-c", "while echo more; do sleep 0.02; done")
                .inheritIO()
                .start()
                .pid();
    ProcessHandle program = ProcessHandle.of(pool.call(chatter).get()).orElseThrow();
    try {
      printing.await();
      pool.shutdown();

      assertThat(pool.awaitTermination(20, SECONDS)).isTrue();
    } finally {
      program.destroyForcibly();
    }
  }

  @Test
  void outputCannotGoToTwoPlaces() {
    PoolOptions both =
        options().spawn(light().output(directory.resolve("x"))).onOutput((worker, line) -> {});

    assertThatIllegalArgumentException()
        .isThrownBy(() -> application.createPool(1, both))
        .withMessageContaining("leave out one");
  }

  @Test
  void withoutAProviderLogsGoToTheJdksLoggerAndSurviveAStackOverflow() throws Exception {
    List<String> records = Collections.synchronizedList(new ArrayList<>());
    Logger logger = Logger.getLogger("forwarded");
    logger.setUseParentHandlers(false);
    logger.setFilter(record -> !records.add(record.getLevel() + " " + record.getMessage()));
    int index;
    try (ProcessPool pool =
        application.createPool(1, options().spawn(light().jvmOptions("-Xss256k")).forwardLogs())) {
      index = pool.workers().get(0).index();
      pool.run(
              () -> {
                org.slf4j.LoggerFactory.getLogger("forwarded").warn("by {}", "SLF4J");
                System.getLogger("forwarded").log(System.Logger.Level.DEBUG, "hidden");
              })
          .get();
      assertThat(failureOf(pool.run(() -> logForEver()))).isInstanceOf(StackOverflowError.class);
      pool.run(() -> System.getLogger("forwarded").log(System.Logger.Level.INFO, "{0} it's")).get();
      assertThat(pool.call(() -> System.getProperty("slf4j.provider")).get()).isNull();
    }

    logger.setFilter(null);
    assertThat(records.stream().filter(record -> !record.endsWith("deeper")))
        .containsExactly(
            "WARNING [worker " + index + "] by SLF4J", "INFO [worker " + index + "] {0} it's");
  }

  @SuppressWarnings("InfiniteRecursion")
  private static void logForEver() {
    org.slf4j.LoggerFactory.getLogger("forwarded").info("deeper");
    logForEver();
  }
}
