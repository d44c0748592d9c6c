package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.NativeLibrary;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.TaskOptions;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a time-out, a cancel, a shutdown or a death ends, and what it reports. */
@Tag("slow")
class PoolStopTest extends PoolFixture {
  private static final TaskOptions HASTY = TaskOptions.defaults().timeout(Duration.ofMillis(400));

  private ProcessPool pool;

  @BeforeAll
  void start() {
    SpawnOptions spawn =
        light()
            .jvmOptions(
                "-Xmx64m",
                "-XX:+UseG1GC",
                "-XX:-CreateCoredumpOnCrash",
                "-XX:ErrorFile=" + directory + "/crash-%p.log")
            .output(directory.resolve("workers.log"));
    pool = application.createPool(1, options().spawn(spawn));
  }

  @AfterAll
  void stop() {
    pool.close();
  }

  @Test
  void aTimeOutShowsTheStackEndsTheProgramsAndLetsAnObedientWorkerRunItsHooks() throws Exception {
    Path hookRan = directory.resolve("hook");
    long program =
        pool.call(
                () -> {
                  Runtime.getRuntime()
                      .addShutdownHook(new Thread((Job) () -> Files.createFile(hookRan)));
                  return startProgram();
                })
            .get();

    Throwable failure = failureOf(pool.run(HASTY, () -> sleepUntilInterrupted()));

    assertThat(failure)
        .isInstanceOf(TimeoutException.class)
        .hasStackTraceContaining("sleepUntilInterrupted");
    assertThat(hookRan).exists();
    await(() -> !isRunning(program));
  }

  @Test
  void aTaskThatObeysCountsAsStoppedHoweverLongItsExceptionTakesToSerialize() throws Exception {
    Path hookRan = directory.resolve("hook after slow exception");
    pool.run(
            () ->
                Runtime.getRuntime()
                    .addShutdownHook(new Thread((Job) () -> Files.createFile(hookRan))))
        .get();

    Future<Void> late = pool.run(HASTY, () -> obeySlowly());

    assertThat(failureOf(late)).isInstanceOf(TimeoutException.class);
    assertThat(hookRan).exists();
  }

  @Test
  void aCancelledTaskThatObeysKeepsItsWorkerHoweverLongItsExceptionTakesToSerialize()
      throws Exception {
    LongArray pid = counters(1);
    Future<Void> task =
        pool.run(
            () -> {
              pid.getAndAdd(0, pid());
              obeySlowly();
            });
    long worker = awaitSet(pid, 0);

    task.cancel(true);

    assertThat(pool.call(PoolFixture::pid).get()).isEqualTo(worker);
  }

  @Test
  void aStopSparesTheParticipantsThatATaskHasSpawned() throws Exception {
    SpawnOptions detached = light().mainClass(Sleeper.class).args().detached();
    long participant = pool.call(() -> Ppl.spawn(1, detached).get(0).pid()).get();
    try {
      assertThat(failureOf(pool.run(HASTY, () -> sleepUntilInterrupted())))
          .isInstanceOf(TimeoutException.class);

      assertThat(isRunning(participant)).isTrue();
    } finally {
      kill(participant);
      await(() -> application.participants().stream().noneMatch(each -> each.pid() == participant));
    }
  }

  @Test
  void theOptionsOfAPlainRunnableApplyAndEndTheProgramsOfATaskThatIgnoresThem() throws Exception {
    long program = pool.call(PoolFixture::startProgram).get();
    Runnable stubborn = (Runnable & Serializable) () -> ignoreInterruptsForever();

    assertThat(failureOf(pool.submit(stubborn, HASTY)))
        .isInstanceOf(TimeoutException.class)
        .hasStackTraceContaining("ignoreInterruptsForever");
    await(() -> !isRunning(program));
  }

  @Test
  void aCancelEndsTheTasksPrograms() throws Exception {
    LongArray pid = counters(1);
    Future<Void> task = pool.run(() -> runProgram(pid));
    long program = awaitSet(pid, 0);

    task.cancel(true);

    await(() -> !isRunning(program));
    assertThat(pool.call(() -> 1).get()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void shutdownNowOrClosingTheApplicationEndsTheTasksPrograms(boolean closeApplication)
      throws Exception {
    try (Application other = Ppl.open(ApplicationOptions.defaults().directory(directory));
        ProcessPool own = other.createPool(1, options())) {
      LongArray pid = other.createSharedMemory("pid", Long.BYTES).asLongs();
      Future<Void> task = own.run(() -> runProgram(pid));
      long program = awaitSet(pid, 0);

      if (closeApplication) {
        other.close();
      } else {
        own.shutdownNow();
      }

      await(() -> task.isDone() && !isRunning(program));
    }
  }

  @Test
  void aNativeCrashIsNamedWithItsSignalItsFrameAndItsLog() throws Exception {
    Path log = directory.resolve("crash-" + pool.call(PoolFixture::pid).get() + ".log");

    Throwable failure =
        failureOf(
            pool.call(
                () ->
                    NativeLibrary.getInstance("c")
                        .getFunction("strlen")
                        .invokeLong(new Object[] {8L})));

    assertStatus(failure, Status.WORKER_DIED, "native crash: SIGSEGV in C [lib", log.toString());
    assertThat(log).exists();
  }

  @Test
  void anAbortIsANativeCrashThoughItLeavesNoLog() {
    assertStatus(
        failureOf(pool.run(() -> signal("ABRT", pid()))),
        Status.WORKER_DIED,
        "native crash: SIGABRT",
        "no hs_err file");
  }

  @Test
  void onlyAnUnexplainedSigkillIsLaidToTheOutOfMemoryKiller() {
    assertStatus(
        failureOf(pool.run(() -> signal("KILL", pid()))),
        Status.WORKER_DIED,
        "out-of-memory killer",
        "64 MiB");
    assertThat(failureOf(pool.run(() -> Runtime.getRuntime().halt(3))))
        .hasMessageContaining("exit status 3")
        .hasMessageNotContainingAny("killer", "crash");
  }

  @Test
  void aWorkerThatAloneGetsSigtermEndsAndIsReplaced() throws Exception {
    Future<Void> task =
        pool.run(
            () -> {
              signal("TERM", pid());
              sleepUntilInterrupted();
            });

    assertStatus(failureOf(task), Status.WORKER_DIED, "143");
    assertThat(pool.call(() -> 1).get()).isEqualTo(1);
  }

  @Test
  void aCallbackMayCloseThePoolWhichFinishesTheOtherTasks() throws Exception {
    LongArray go = counters(1);
    ProcessPool own = pool(1);
    CompletableFuture<Long> first = own.call(() -> awaitSet(go, 0));
    Future<Integer> second = own.call(() -> 2);
    Future<Void> closed = first.thenRun(own::close);

    go.set(0, 1);

    closed.get();
    assertThat(second.get()).isEqualTo(2);
    assertThat(own.awaitTermination(60, SECONDS)).isTrue();
    assertThat(own.read()).isEqualTo(new ProcessPool.State(0, 0, 0, 2, 0, 0));
  }

  private static void runProgram(LongArray pid) throws IOException, InterruptedException {
    pid.getAndAdd(0, startProgram());
    sleepUntilInterrupted();
  }

  /** Stands for the first exception that a cold JVM on a busy machine serializes. */
  private static final class SlowToSerialize extends Exception {
    private static final long serialVersionUID = 1;

    private Object writeReplace() throws InterruptedException {
      Thread.sleep(400);
      return this;
    }
  }

  private static void obeySlowly() throws SlowToSerialize {
    try {
      sleepUntilInterrupted();
    } catch (InterruptedException e) {
      throw new SlowToSerialize();
    }
  }

  static final class Sleeper {
    public static void main(String[] args) throws InterruptedException {
      Thread.sleep(100_000);
    }
  }
}
