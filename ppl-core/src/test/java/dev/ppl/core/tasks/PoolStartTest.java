package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Workers that start slowly, badly, or only on demand. */
@Tag("slow")
class PoolStartTest extends PoolFixture {
  @Test
  void afterAnOutageThePoolRegainsItsSizeWithoutBeingAsked() throws Exception {
    LongArray databaseUp = counters(1);
    Job connect =
        () -> {
          if (databaseUp.getAndAdd(0, 0) == 0) {
            throw new IOException("connection refused");
          }
        };
    try (ProcessPool pool = application.createPool(2, options().initializer(connect))) {
      Future<Void> ready = pool.ready();
      assertStatus(failureOf(pool.call(() -> 1)), Status.SPAWN_FAILED, "connection refused");
      assertStatus(failureOf(ready), Status.SPAWN_FAILED, "connection refused");
      assertThat(pool.read().workers()).isZero();

      databaseUp.set(0, 1);

      await(() -> pool.read().workers() == 2);
      pool.ready().get();
      assertThat(pool.call(TaskOptions.defaults().onWorker(1), () -> 2).get()).isEqualTo(2);
    }
  }

  @Test
  void aStartThatOutlastsItsTimeOutFailsTheTasksAndSaysHowFarItCame() {
    PoolOptions hanging =
        options()
            .initializer(PoolFixture::ignoreInterruptsForever)
            .startTimeout(Duration.ofMillis(200));
    try (ProcessPool pool = application.createPool(1, hanging)) {
      Throwable failure = failureOf(pool.call(() -> 1));

      assertStatus(
          failure, Status.SPAWN_FAILED, "3 times", " was still ", "startTimeout of PT0.2S");
      assertThat(failure).hasCauseInstanceOf(TimeoutException.class);
    }
  }

  @Test
  void shutdownNowEndsAStartThatHangsAndThePrograms() throws Exception {
    LongArray pids = counters(2);
    Job hang =
        () -> {
          pids.set(0, pid());
          pids.getAndAdd(1, startProgram());
          ignoreInterruptsForever();
        };
    ProcessPool pool = application.createPool(1, options().initializer(hang));
    Future<Void> ready = pool.ready();
    Future<Integer> pending = pool.call(() -> 1);
    long program = awaitSet(pids, 1);
    assertThat(ready).isNotDone();

    assertThat(pool.shutdownNow()).hasSize(1);

    assertThat(pool.awaitTermination(60, SECONDS)).isTrue();
    assertThat(pending).isCancelled();
    assertStatus(failureOf(ready), Status.CLOSED);
    await(() -> !isRunning(pids.get(0)) && !isRunning(program));
  }

  @Test
  void aJvmThatRefusesToStartIsQuoted() {
    SpawnOptions tiny = light().jvmOptions("-Xmx1k").output(directory.resolve("refused.log"));
    try (ProcessPool pool = application.createPool(1, options().spawn(tiny))) {
      assertStatus(
          failureOf(pool.ready()), Status.SPAWN_FAILED, "the JVM said", "Too small maximum heap");
    }
    assertStatus(
        catchThrowable(() -> application.spawn(1, tiny.mainClass(PoolExitTest.Careless.class))),
        Status.SPAWN_FAILED,
        "Too small maximum heap");
  }

  @Test
  void idleWorkersEndAndWorkBringsBackAsManyAsItNeeds() throws Exception {
    try (ProcessPool pool =
        application.createPool(2, options().idleTimeout(Duration.ofMillis(50)))) {
      pool.ready().get();
      await(() -> application.participants().size() == 1 && pool.read().workers() == 0);
      assertThat(pool.workers()).isEmpty();

      LongArray arrived = counters(1);
      Task<Long> meet =
          () -> {
            arrived.getAndAdd(0, 1);
            await(() -> arrived.getAndAdd(0, 0) == 2);
            return pid();
          };
      Future<Long> first = pool.call(meet);

      assertThat(pool.call(meet).get()).isNotEqualTo(first.get());
      assertThat(pool.read().restarts()).isZero();
    }
  }

  @Test
  void aPoolHasAWorkerForEachProcessorByDefault() {
    try (ProcessPool pool = application.createPool()) {
      assertThat(pool.parallelism()).isEqualTo(Runtime.getRuntime().availableProcessors());
    }
  }

  @Test
  void aServersHeapAndCollectorGiveWayToItsWorkersOwn() throws Exception {
    SpawnOptions server = light().jvmOptions("-Xms256m", "-Xmx256m", "-XX:+UseParallelGC");
    SpawnOptions small = light().jvmOptions("-Xmx64m", "-XX:+UseSerialGC");
    try (ProcessPool outer = application.createPool(1, options().spawn(server))) {
      Task<Long> heapOfInnerWorker =
          () -> {
            try (ProcessPool inner = Ppl.createPool(1, options().spawn(small))) {
              return inner.call(() -> Runtime.getRuntime().maxMemory()).get();
            }
          };

      assertThat(outer.call(heapOfInnerWorker).get()).isLessThanOrEqualTo(64 << 20);
    }
  }
}
