package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Event;
import dev.ppl.Exit;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Parallel;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SignalException;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.testing.Call;
import dev.ppl.core.wait.EventCount;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a signal, an error or a close leaves when it strikes in the middle of a pool's own work. */
@Tag("slow")
class PoolDisturbanceTest extends PoolFixture {
  @Test
  void aSignalHandlerMayWaitForTheTaskThatItsThreadWaitsFor() throws Exception {
    Event event = application.createEvent(null);
    LongArray go = counters(1);
    try (ProcessPool pool = pool(1)) {
      for (int round = 1; round <= 50; round++) {
        long number = round;
        Future<Long> task =
            pool.submit(
                () -> {
                  await(() -> go.getAndAdd(0, 0) == number);
                  return number;
                });
        CompletableFuture<Long> seenByHandler = new CompletableFuture<>();
        Job handler =
            () -> {
              go.set(0, number);
              seenByHandler.complete(task.get(20, SECONDS));
            };
        event.enableSignal(0, signal -> handler.run());
        event.trigger();

        assertThat(task.get()).isEqualTo(number);
        assertThat(seenByHandler).isCompletedWithValue(number);
      }
    }
  }

  @Test
  void submitLeavesASignalPendingAndAwaitTerminationRaisesIt() throws Exception {
    Event event = application.createEvent(null);
    try (ProcessPool pool = pool(1)) {
      assertThat(pool.submit(() -> 1).get()).isEqualTo(1);
      event.enableSignal();
      event.trigger();

      Future<Integer> task = pool.submit(() -> 2);

      assertThatThrownBy(() -> pool.awaitTermination(20, SECONDS))
          .isInstanceOf(SignalException.class);
      assertThat(task.get()).isEqualTo(2);
    }
  }

  @Test
  void anErrorWhileSerializingAnExceptionKeepsItsTextAndItsWorker() throws Exception {
    try (ProcessPool pool = pool(1)) {
      long worker = pool.submit(PoolFixture::pid).get();
      Job failing =
          () -> {
            throw new NeedsAMissingClass();
          };

      assertStatus(
          failureOf(pool.submit(failing)), Status.NOT_SERIALIZABLE, "original text", "Missing");
      assertThat(pool.submit(PoolFixture::pid).get()).isEqualTo(worker);
    }
  }

  @Test
  void anUncaughtExceptionHandlerThatThrowsAnErrorCostsNoWorker() throws Exception {
    Thread.UncaughtExceptionHandler earlier = Thread.getDefaultUncaughtExceptionHandler();
    CompletableFuture<Throwable> reported = new CompletableFuture<>();
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          reported.complete(failure);
          throw new AssertionError(failure);
        });
    try (ProcessPool pool = pool(1)) {
      Job failing =
          () -> {
            throw new IOException("unheard");
          };
      pool.execute(failing);

      assertThat(reported.get()).hasMessageContaining("unheard");
      assertThat(pool.submit(() -> 1).get(20, SECONDS)).isEqualTo(1);
    } finally {
      Thread.setDefaultUncaughtExceptionHandler(earlier);
    }
  }

  @Test
  void aWorkerWithNoRoomForATaskDoesNotTakeItsRestForAnother() throws Exception {
    Path log = directory.resolve("small.log");
    SpawnOptions small = SpawnOptions.defaults().jvmOptions("-Xmx32m").output(log);
    byte[] large = new byte[40 << 20];
    Participant worker;
    try (ProcessPool pool = application.createPool(1, PoolOptions.defaults().spawn(small))) {
      worker = pool.workers().get(0);
      assertThat(failureOf(pool.submit(() -> large.length))).isInstanceOf(OutOfMemoryError.class);
    }

    assertThat(worker.waitFor().normal()).isTrue();
    assertThat(Files.readString(log)).doesNotContain("Exception");
  }

  @Test
  void closingTheApplicationWhileAPoolStartsLeavesNoWorker() throws Exception {
    Application other = Ppl.open(ApplicationOptions.defaults().directory(directory));
    Set<ProcessHandle> before = ProcessHandle.current().children().collect(Collectors.toSet());
    ProcessPool pool = other.createPool(2, PoolOptions.defaults().spawn(light()));
    List<ProcessHandle> workers =
        ProcessHandle.current().children().filter(child -> !before.contains(child)).toList();
    Future<?> queued = pool.run(PoolFixture::sleepUntilInterrupted);
    other.close();

    assertStatus(failureOf(queued), Status.CLOSED);
    assertStatus(failureOf(pool.call(() -> 1)), Status.CLOSED);
    pool.close();
    assertThat(workers).hasSize(2).noneMatch(ProcessHandle::isAlive);
  }

  @Test
  void aLoopOnThreadsNeedsNoApplication() throws Exception {
    Path result = directory.resolve("sum.txt");
    Participant program =
        application.spawn(1, light().mainClass(Terminated.class).args(result.toString())).get(0);

    assertThat(program.waitFor().cause()).isEqualTo(Exit.Cause.TERMINATED);
    await(() -> ProcessHandle.of(program.pid()).isEmpty());
    assertThat(result).hasContent("45.0");
  }

  private static final class NeedsAMissingClass extends Exception {
    private static final long serialVersionUID = 1;

    NeedsAMissingClass() {
      super("original text");
    }

    private void writeObject(ObjectOutputStream out) {
      throw new NoClassDefFoundError("optional/Missing");
    }
  }

  /** Leaves its application, and then sums on threads. */
  static final class Terminated {
    public static void main(String[] args) throws Exception {
      Ppl.terminate();
      ExecutorService threads = Executors.newFixedThreadPool(2);
      try {
        double sum = Parallel.on(threads, 2).loop(0, 10).sum(i -> (double) i);
        Files.writeString(Path.of(args[0]), Double.toString(sum));
      } finally {
        threads.shutdown();
      }
    }
  }

  /**
   * Leaves sleepers as a worker does that is paused between clearing their bits and waking them.
   */
  private static void clearSleeperBits(EventCount.Channels channels) {
    channels.memory().getAndAndInt(channels.eventCount() + Integer.BYTES, 0);
  }

  @Test
  void aWorkerThatIsPausedInTheMiddleOfAWakeUpHoldsUpNobody() throws Exception {
    LongArray go = counters(1);
    try (Pool pool = (Pool) pool(1)) {
      PoolMemory memory = pool.runtime.memory;
      EventCount.Channels idle = memory.idleWorkers().channelOf(0);
      assertThat(pool.submit(() -> 1).get()).isEqualTo(1);
      await(() -> idle.sleepers() != 0);
      clearSleeperBits(idle);
      assertThat(pool.submit(() -> 2).get(20, SECONDS)).isEqualTo(2);

      Future<Long> task = pool.submit(() -> awaitSet(go, 0));
      Call<Long> caller = Call.of(task::get).asleep();
      await(() -> memory.collector.sleepers() != 0);
      clearSleeperBits(memory.allCollectors);
      go.set(0, 3);
      assertThat(caller.result()).isEqualTo(3);

      Future<?> stuck =
          pool.run(
              () -> {
                go.set(0, 4);
                ignoreInterruptsForever();
              });
      EventCount.Channels supervisor = memory.record(0).supervisor;
      await(() -> go.getAndAdd(0, 0) == 4 && supervisor.sleepers() != 0);
      clearSleeperBits(supervisor);
      stuck.cancel(true);
      assertThat(pool.submit(() -> 5).get(20, SECONDS)).isEqualTo(5);
    }
  }
}
