package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.jna.NativeLibrary;
import dev.ppl.LongArray;
import dev.ppl.Loop;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Workers that crash, are killed, or have to be. */
@Tag("slow")
class PoolDeathTest extends PoolFixture {
  private static final TaskOptions ON_FIRST = TaskOptions.defaults().onWorker(0);

  private ProcessPool pool;

  @BeforeAll
  void startPool() {
    SpawnOptions spawn =
        light()
            .jvmOptions(
                "-Xmx128m",
                "-XX:-CreateCoredumpOnCrash",
                "-XX:ErrorFile=" + directory.resolve("crash-%p.log"))
            .output(directory.resolve("workers.log"));
    pool = application.createPool(2, PoolOptions.defaults().spawn(spawn));
  }

  @AfterAll
  void closePool() {
    pool.shutdownNow();
    pool.close();
  }

  @Test
  void ofFiftyTasksOnlyTheThreeWhoseWorkersDieFail() throws Exception {
    LongArray victim = counters(1);
    List<CompletableFuture<Integer>> futures = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      int number = i;
      futures.add(
          pool.submit(
              () -> {
                if (number == 10) {
                  Runtime.getRuntime().halt(3);
                } else if (number == 20) {
                  System.exit(0);
                } else if (number == 30) {
                  victim.set(0, pid());
                  sleepUntilInterrupted();
                }
                return number;
              }));
    }
    kill(awaitSet(victim, 0));

    assertStatus(failureOf(futures.get(10)), Status.WORKER_DIED, "worker ", "exit status 3");
    assertStatus(failureOf(futures.get(20)), Status.WORKER_DIED, "exit status 0");
    assertStatus(
        failureOf(futures.get(30)), Status.WORKER_DIED, "pid " + victim.get(0), "exit status 137");
    for (int i = 0; i < 50; i++) {
      if (i != 10 && i != 20 && i != 30) {
        assertThat(futures.get(i).get()).isEqualTo(i);
      }
    }
    assertThat(pool.workers()).hasSize(2).allMatch(Participant::isAlive);
    assertThat(application.abnormalExit().occurred()).isFalse();
  }

  @Test
  void aSegfaultInNativeCodeCostsThatTaskAlone() throws Exception {
    LongArray go = counters(1);
    Future<Long> bystander = pool.submit(() -> awaitSet(go, 0));
    Future<Long> crash =
        pool.submit(
            () ->
                NativeLibrary.getInstance("c").getFunction("strlen").invokeLong(new Object[] {8L}));

    assertStatus(failureOf(crash), Status.WORKER_DIED);
    assertThat(Files.readString(directory.resolve("workers.log"))).contains("SIGSEGV");
    go.set(0, 1);
    assertThat(bystander.get()).isEqualTo(1);
  }

  @Test
  void aTaskThatItsWorkerNeverTookGoesToTheReplacement() throws Exception {
    long idle = pool.submit(PoolFixture::pid, ON_FIRST).get();
    signal("STOP", idle);
    await(() -> isPaused(idle));
    Future<Long> future = pool.submit(PoolFixture::pid, ON_FIRST);
    kill(idle);

    assertThat(future.get()).isNotEqualTo(idle);
  }

  @Test
  void aWorkerKilledHalfwayThroughItsResultFailsThatFuture() throws Exception {
    LongArray words = counters(2);
    Future<byte[]> future =
        pool.submit(
            () -> {
              words.set(0, pid());
              awaitSet(words, 1);
              Thread main = Thread.currentThread();
              new Thread(() -> haltOnceSending(main)).start();
              return new byte[40 << 20];
            });
    ProcessHandle worker = ProcessHandle.of(awaitSet(words, 0)).orElseThrow();

    // The pool needs this monitor to lend a buffer or to read, so the worker stays inside the send.
    synchronized (((Pool) pool).runtime.scheduler) {
      words.set(1, 1);
      await(() -> !worker.isAlive());
    }

    assertStatus(catchThrowable(future::get).getCause(), Status.WORKER_DIED, "exit status 9");
    assertThat(pool.submit(() -> new byte[1 << 20]).get()).hasSize(1 << 20);
  }

  @Test
  void aLargeTaskIsWholeWhenItRunsAgainAfterItsResultWasHalfSent() throws Exception {
    LongArray words = counters(3);
    byte[] request = new byte[24 << 20];
    Arrays.fill(request, (byte) 1);
    Task<byte[]> task =
        () -> {
          if (words.getAndAdd(2, 1) > 0) {
            return request;
          }
          words.set(0, pid());
          awaitSet(words, 1);
          Thread main = Thread.currentThread();
          new Thread(() -> haltOnceSending(main)).start();
          return new byte[request.length];
        };
    Future<byte[]> future = pool.submit(task, TaskOptions.defaults().retries(1));
    ProcessHandle worker = ProcessHandle.of(awaitSet(words, 0)).orElseThrow();

    synchronized (((Pool) pool).runtime.scheduler) {
      words.set(1, 1);
      await(() -> !worker.isAlive());
    }

    assertThat(Arrays.mismatch(future.get(), request)).isEqualTo(-1);
    assertThat(words.get(2)).isEqualTo(2);
  }

  @Test
  void retriesRerunAfterADeathButNotAfterAnException() throws Exception {
    LongArray runs = counters(3);
    TaskOptions once = TaskOptions.defaults().retries(1);

    Future<Long> recovers = pool.submit(() -> runs.getAndAdd(0, 1) == 0 ? halt() : 42, once);
    Future<Long> neverRecovers = pool.submit(() -> runs.getAndAdd(1, 1) + halt(), once);
    Future<?> throwing =
        pool.submit(
            () -> {
              throw new IOException("run " + runs.getAndAdd(2, 1));
            },
            once);

    assertThat(recovers.get()).isEqualTo(42);
    assertStatus(failureOf(neverRecovers), Status.WORKER_DIED);
    assertThat(failureOf(throwing)).hasMessage("run 0");
    assertThat(List.of(runs.get(0), runs.get(1), runs.get(2))).containsExactly(2L, 2L, 1L);
  }

  @Test
  void aTaskThatIgnoresItsTimeOutIsStoppedAndItsLockRecovered() throws Exception {
    SpinLock lock = application.createSpinLock(null);
    // The same worker takes the lock beforehand, so that it holds it however slow the machine is.
    pool.submit(lock::seize, ON_FIRST).get();
    Future<?> stubborn =
        pool.submit(PoolFixture::ignoreInterruptsForever, ON_FIRST.timeout(Duration.ofMillis(300)));
    Future<Boolean> next = pool.submit(() -> lock.trySeize() && lock.wasAbandoned(), ON_FIRST);

    assertThat(failureOf(stubborn))
        .isInstanceOf(TimeoutException.class)
        .hasMessageContaining("PT0.3S");
    assertThat(next.get()).isTrue();
  }

  @Test
  void aTimeOutCountsFromTheStartAndNotFromSubmission() throws Exception {
    Future<?> ahead = pool.submit(() -> Thread.sleep(1200), ON_FIRST);
    Future<Integer> behind = pool.submit(() -> 1, ON_FIRST.timeout(Duration.ofSeconds(1)));

    assertThat(behind.get()).isEqualTo(1);
    assertThat(ahead.isDone()).isTrue();
  }

  @Test
  void cancelInterruptsATaskAndReplacesAWorkerThatDoesNotAnswer() throws Exception {
    LongArray state = counters(2);
    Future<?> stubborn =
        pool.submit(
            () -> {
              state.set(0, pid());
              try {
                sleepUntilInterrupted();
              } finally {
                state.set(1, 1);
                ignoreInterruptsForever();
              }
            },
            ON_FIRST);
    long worker = awaitSet(state, 0);

    assertThat(stubborn.cancel(true)).isTrue();
    assertThat(pool.submit(PoolFixture::pid, ON_FIRST).get()).isNotEqualTo(worker);
    assertThat(state.get(1)).isEqualTo(1);
  }

  @Test
  void aWorkerThatRanOutOfMemoryGetsNoFurtherTask() throws Exception {
    long worker = pool.submit(PoolFixture::pid, ON_FIRST).get();
    Future<?> greedy = pool.submit(() -> new long[1 << 28].length, ON_FIRST);
    Future<Long> next = pool.submit(PoolFixture::pid, ON_FIRST);

    assertThat(failureOf(greedy)).isInstanceOf(OutOfMemoryError.class);
    assertThat(next.get()).isNotEqualTo(worker);
  }

  @Test
  void aTaskTooLargeForItsWorkersHeapFailsAlone() throws Exception {
    byte[] large = new byte[130 << 20];
    assertThat(failureOf(pool.submit(() -> large.length, ON_FIRST)))
        .isInstanceOf(OutOfMemoryError.class);
    assertThat(pool.submit(() -> 1, ON_FIRST).get()).isEqualTo(1);
  }

  @Test
  void aLoopWithRetriesGivesTheSameSumDespiteADeath() throws Exception {
    LongArray deaths = counters(1);
    Loop loop = pool.loop(1, 1000).retries(1);

    double survived = loop.sum(i -> i == 500 && deaths.getAndAdd(0, 1) == 0 ? halt() : 1.0 / i);

    assertThat(deaths.get(0)).isEqualTo(2);
    assertThat(survived).isEqualTo(loop.sum(i -> 1.0 / i));
    assertStatus(
        catchThrowable(() -> pool.loop(0, 1).sum(i -> halt())).getCause(), Status.WORKER_DIED);
  }

  private static long halt() {
    Runtime.getRuntime().halt(1);
    return 0;
  }

  private static void haltOnceSending(Thread sender) {
    while (Arrays.stream(sender.getStackTrace())
        .noneMatch(frame -> frame.getMethodName().matches("moveToBuffer|send"))) {
      Thread.onSpinWait();
    }
    Runtime.getRuntime().halt(9);
  }

  /** Tells whether every thread has stopped, which takes a moment after the signal. */
  private static boolean isPaused(long pid) throws IOException {
    try (Stream<Path> threads = Files.list(Path.of("/proc/" + pid + "/task"))) {
      for (Path thread : threads.toList()) {
        if (!Files.readString(thread.resolve("stat")).contains(") T ")) {
          return false;
        }
      }
    }
    return true;
  }
}
