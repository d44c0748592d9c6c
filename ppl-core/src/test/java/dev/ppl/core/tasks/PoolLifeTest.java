package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.Task;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** How a pool starts, renews its workers and ends. */
@Tag("slow")
class PoolLifeTest extends PoolFixture {
  @Test
  void closeFinishesTheQueuedTasksAndEndsTheWorkers() {
    ProcessPool pool = pool(2);
    List<Participant> workers = pool.workers();
    List<CompletableFuture<Long>> futures =
        Stream.generate(() -> pool.submit(PoolFixture::pid)).limit(20).toList();

    pool.close();

    assertThat(futures).allMatch(future -> future.isDone() && !future.isCompletedExceptionally());
    assertThat(pool.isTerminated()).isTrue();
    assertThat(workers).hasSize(2).noneMatch(Participant::isAlive);
    assertThat(pool.workers()).isEmpty();
    assertThatThrownBy(() -> pool.submit(() -> 1).join())
        .isInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void aWorkerIsReplacedAfterItsNumberOfTasks() {
    try (ProcessPool pool =
        application.createPool(1, PoolOptions.defaults().spawn(light()).maxTasksPerWorker(2))) {
      List<Long> pids =
          Stream.generate(() -> pool.submit(PoolFixture::pid).join()).limit(4).toList();

      assertThat(pids.get(1)).isEqualTo(pids.get(0));
      assertThat(pids.get(2)).isNotEqualTo(pids.get(1)).isEqualTo(pids.get(3));
    }
  }

  @Test
  void anInitializerThatThrowsFailsTheFuturesAfterThreeTries() {
    LongArray tries = counters(1);
    Job initializer =
        () -> {
          throw new IOException("no licence, try " + tries.getAndAdd(0, 1));
        };
    try (ProcessPool pool =
        application.createPool(1, PoolOptions.defaults().spawn(light()).initializer(initializer))) {
      Throwable failure = failureOf(pool.submit(() -> 1));

      assertStatus(failure, Status.SPAWN_FAILED, "no licence");
      assertThat(failure).hasCauseInstanceOf(IOException.class);
      assertStatus(failureOf(pool.submit(() -> 2)), Status.SPAWN_FAILED, "no licence");
    }
    assertThat(tries.get(0)).isEqualTo(3);
  }

  @Test
  void anInvalidJvmOptionFailsTheFuturesWithTheCause() {
    SpawnOptions invalid =
        light().jvmOptions("-XX:+NoSuchOption").output(directory.resolve("invalid.log"));
    try (ProcessPool pool = application.createPool(2, PoolOptions.defaults().spawn(invalid))) {
      Throwable failure = failureOf(pool.submit(() -> 1));

      assertStatus(failure, Status.SPAWN_FAILED, "3 times");
      assertStatus(failure.getCause(), Status.SPAWN_FAILED, "status 1");
    }
  }

  @Test
  void aPoolPastTheLimitOnParticipantsIsRefusedAtOnce() {
    assertStatus(catchThrowable(() -> pool(1000)), Status.LIMIT_EXCEEDED, "maxParticipants");
    assertThatIllegalArgumentException().isThrownBy(() -> pool(0));
  }

  @Test
  void shutdownNowEndsWorkersThatReturnLargeResultsOrBlockInAHook() throws Exception {
    LongArray started = counters(1);
    ProcessPool pool = pool(2);
    List<Participant> workers = pool.workers();
    pool.submit(
            () ->
                Runtime.getRuntime()
                    .addShutdownHook(new Thread(PoolFixture::ignoreInterruptsForever)))
        .get();
    Task<byte[]> large =
        () -> {
          started.getAndAdd(0, 1);
          try {
            sleepUntilInterrupted();
          } catch (InterruptedException expected) {
            // Answers with the large result.
          }
          return new byte[32 << 20];
        };
    List<Future<?>> futures = new ArrayList<>(List.of(pool.submit(large), pool.submit(large)));
    await(() -> started.getAndAdd(0, 0) == 2);
    Job unstarted = () -> started.set(0, -1);
    futures.add(pool.submit(unstarted));

    assertThat(pool.shutdownNow()).containsExactly(unstarted);

    assertThat(pool.awaitTermination(60, SECONDS)).isTrue();
    assertThat(futures).allMatch(Future::isDone);
    assertThat(workers).noneMatch(Participant::isAlive);
    assertThat(started.get(0)).isEqualTo(2);
  }

  @Test
  void closingTheApplicationFailsTheTasksAndEndsTheWorkers() throws Exception {
    Application other = Ppl.open(ApplicationOptions.defaults().directory(directory));
    ProcessPool pool = other.createPool(2, PoolOptions.defaults().spawn(light()));
    List<ProcessHandle> workers =
        pool.workers().stream()
            .map(worker -> ProcessHandle.of(worker.pid()).orElseThrow())
            .toList();
    Future<?> running = pool.submit(PoolFixture::sleepUntilInterrupted);

    other.close();

    assertStatus(failureOf(running), Status.CLOSED);
    pool.close();
    await(() -> workers.stream().noneMatch(ProcessHandle::isAlive));
  }

  @Test
  void unfinishedTasksKeepTheJvmAliveAndAnIdlePoolDoesNot() throws Exception {
    Path result = directory.resolve("result.txt");
    Participant program =
        application.spawn(1, light().mainClass(Forgetful.class).args(result.toString())).get(0);

    assertThat(program.waitFor().cause()).isEqualTo(Exit.Cause.COMPLETED);
    assertThat(result).hasContent("finished");
    await(() -> application.participants().size() == 1);
  }

  @Test
  void aWorkerThatDiesWhileAHookDrainsThePoolIsReplaced() throws Exception {
    Path result = directory.resolve("queued.txt");
    Participant program =
        application.spawn(1, light().mainClass(Exiting.class).args(result.toString())).get(0);

    assertThat(program.waitFor().cause()).isEqualTo(Exit.Cause.COMPLETED);
    assertThat(result).hasContent("ran");
    await(() -> application.participants().size() == 1);
  }

  @Test
  void aPoolWhoseProcessWasKilledLeavesNoSection() throws Exception {
    long before = fileCount();
    try (ProcessPool outer = pool(1)) {
      int living = outer.workers().get(0).index();
      long withOuter = fileCount();
      int orphan = outer.call(() -> Ppl.createPool(1).workers().get(0).index()).get();
      assertThat(fileCount()).isGreaterThan(withOuter);
      kill(application.indexToPid(living));
      await(() -> application.participants().stream().noneMatch(each -> each.index() == orphan));
    }
    await(() -> fileCount() == before);
  }

  private long fileCount() throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      return files.filter(file -> file.toFile().length() > 512 * 1024).count();
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
  void aMillionTasksLeaveHeapDescriptorsAndSharedMemoryFlat() throws Exception {
    try (ProcessPool pool = application.createPool(1)) {
      runTasks(pool, 10_000);
      Footprint before = Footprint.of(directory);
      Footprint workerBefore = footprintOfWorker(pool);

      runTasks(pool, 1_000_000);

      Footprint.of(directory).assertNoLargerThan(before);
      footprintOfWorker(pool).assertNoLargerThan(workerBefore);
    }
  }

  private Footprint footprintOfWorker(ProcessPool pool) {
    String path = directory.toString();
    return pool.submit(() -> Footprint.of(Path.of(path))).join();
  }

  private static void runTasks(ProcessPool pool, int count) throws Exception {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      int number = i;
      sum += pool.submit(() -> number).get();
    }
    assertThat(sum).isEqualTo((long) count * (count - 1) / 2);
  }

  private record Footprint(long heap, long descriptors, long shared) implements Serializable {
    static Footprint of(Path directory) throws IOException {
      System.gc();
      long heap = Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
      try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"));
          Stream<Path> files = Files.walk(directory)) {
        return new Footprint(
            heap, descriptors.count(), files.mapToLong(file -> file.toFile().length()).sum());
      }
    }

    void assertNoLargerThan(Footprint before) {
      assertThat(heap)
          .as("heap; the smallest object for each task would add 16 MB")
          .isLessThan(before.heap + (8 << 20));
      assertThat(descriptors).as("descriptors").isLessThanOrEqualTo(before.descriptors + 2);
      assertThat(shared).as("shared memory").isLessThanOrEqualTo(before.shared);
    }
  }

  /** Returns from main with a task running and the pool open. */
  static final class Forgetful {
    @SuppressWarnings("FutureReturnValueIgnored")
    public static void main(String[] args) {
      String result = args[0];
      Ppl.createPool(1)
          .submit(
              () -> {
                Thread.sleep(1500); // longer than children outlive a parent that exits
                Files.writeString(Path.of(result), "finished");
              });
    }
  }

  /** Exits with tasks running and queued, and loses its worker during that. */
  static final class Exiting {
    @SuppressWarnings("FutureReturnValueIgnored")
    public static void main(String[] args) {
      ProcessPool pool = Ppl.createPool(1);
      ProcessHandle worker = ProcessHandle.of(pool.submit(PoolFixture::pid).join()).orElseThrow();
      pool.submit(PoolFixture::sleepUntilInterrupted);
      while (pool.read().busy() == 0) {
        Thread.onSpinWait();
      }
      CompletableFuture<String> queued = pool.submit(() -> "ran");
      Job hook =
          () -> {
            worker.destroyForcibly();
            Files.writeString(
                Path.of(args[0]),
                queued.exceptionally(e -> ((PplException) e).status().name()).join());
          };
      Runtime.getRuntime().addShutdownHook(new Thread(hook));
      System.exit(0);
    }
  }
}
