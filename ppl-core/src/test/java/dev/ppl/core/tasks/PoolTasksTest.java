package dev.ppl.core.tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Event;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Parallel;
import dev.ppl.Participant;
import dev.ppl.PoolOptions;
import dev.ppl.ProcessPool;
import dev.ppl.SignalException;
import dev.ppl.Status;
import dev.ppl.Task;
import dev.ppl.TaskGroup;
import dev.ppl.TaskOptions;
import java.io.IOException;
import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.Serializable;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What goes into a healthy pool, and what comes out. */
class PoolTasksTest extends PoolFixture {
  private static String initialized = "no";

  private ProcessPool pool;

  @BeforeAll
  void startPool() {
    pool =
        application.createPool(
            2, PoolOptions.defaults().spawn(light()).initializer(() -> initialized = "yes"));
  }

  @AfterAll
  void closePool() {
    pool.shutdownNow();
    pool.close();
  }

  @Test
  void aTaskRunsInTheChosenWorkerAfterTheInitializer() {
    List<Participant> workers = pool.workers();
    for (int position = 0; position < 2; position++) {
      assertThat(
              pool.submit(() -> initialized + pid(), TaskOptions.defaults().onWorker(position))
                  .join())
          .isEqualTo("yes" + workers.get(position).pid());
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> pool.submit(() -> 1, TaskOptions.defaults().onWorker(2)).join())
        .withMessageContaining("0 to 1");
  }

  @Test
  void capturesAreCopiedAtSubmissionAndHandlesAreShared() {
    LongArray shared = counters(1);
    int[] copied = {5};
    CompletableFuture<List<Integer>> future =
        pool.submit(
            () -> {
              shared.set(0, copied[0]);
              return List.of(++copied[0]);
            });
    copied[0] = 100;

    assertThat(future.join()).containsExactly(6);
    assertThat(shared.get(0)).isEqualTo(5);
    assertThat(copied).containsExactly(100);
  }

  @Test
  void messagesOfEveryLengthAroundAFrameArriveWhole() {
    for (int length = (30 << 10) - 40; length < (30 << 10) + 8; length++) {
      byte[] data = new byte[length];
      new Random(length).nextBytes(data);
      assertThat(pool.submit(() -> data).join()).isEqualTo(data);
    }
  }

  @Test
  void tasksRunDuringAndAfterAStreamForWhichNobodyWaits() throws Exception {
    LongArray done = counters(1);
    long submitted = 0;
    for (int count : new int[] {5000, 1, 5000, 10, 1}) {
      for (int i = 0; i < count; i++) {
        pool.execute((Job) () -> done.getAndAdd(0, 1));
      }
      submitted += count;
      long expected = submitted;
      await(() -> done.getAndAdd(0, 0) == expected);
    }
  }

  @Test
  void aLargeTaskReturnsAResultOfAnySize() throws Exception {
    byte[] request = new byte[1 << 20];
    new Random(1).nextBytes(request);

    for (int length = 1 << 17; length <= 3 << 20; length += 1 << 17) {
      int wanted = length;
      byte[] result = pool.submit(() -> Arrays.copyOf(request, wanted)).get();

      assertThat(Arrays.mismatch(result, Arrays.copyOf(request, wanted))).isEqualTo(-1);
    }
    SharedBuffers buffers = ((Pool) pool).runtime.buffers;
    await(
        () -> {
          buffers.trim(0);
          return buffers.isEmpty();
        });
  }

  @Test
  @Tag("slow")
  void aTaskAndItsResultMayEachTake256MiB() {
    long[] data = new long[32 << 20];
    Arrays.setAll(data, i -> i * 31L);
    assertThat(Arrays.equals(pool.submit(() -> data).join(), data)).isTrue();
  }

  @Test
  void anExceptionArrivesWithTheWorkersStackTrace() {
    Throwable failure = failureOf(pool.submit(PoolTasksTest::failDeep));
    assertThat(failure).isInstanceOf(IOException.class).hasMessage("deep");
    assertThat(failure.getStackTrace()[0].getMethodName()).isEqualTo("failDeep");
  }

  @Test
  void aTaskThatThrowsCancellationHasFailedAndIsNotCancelled() {
    Future<?> future =
        pool.submit(
            () -> {
              throw new CancellationException("mine");
            });
    assertThat(failureOf(future)).isInstanceOf(CancellationException.class).hasMessage("mine");
    assertThat(future.isCancelled()).isFalse();
  }

  @Test
  void whatCannotBeSerializedFailsOnlyItsOwnFuture() {
    Opaque opaque = new Opaque();
    Future<?> capture = pool.submit(() -> opaque.hashCode());
    Future<?> result = pool.submit(() -> new Opaque());
    Future<?> exception =
        pool.submit(
            () -> {
              throw new Laden();
            });

    assertStatus(failureOf(capture), Status.NOT_SERIALIZABLE, "the task", "Opaque");
    assertStatus(failureOf(result), Status.NOT_SERIALIZABLE, "the result", "Opaque");
    assertStatus(failureOf(exception), Status.NOT_SERIALIZABLE, "Laden: original text", "Opaque");
    assertThat(failureOf(exception).getCause().getStackTrace()[0].getClassName())
        .isEqualTo(getClass().getName());
    assertThat(pool.submit(() -> 1).join()).isEqualTo(1);
  }

  @Test
  void whatCannotBeReadBackFailsOnlyItsOwnFuture() {
    Unreadable unreadable = new Unreadable();
    assertStatus(
        failureOf(pool.submit(() -> unreadable.hashCode())),
        Status.NOT_SERIALIZABLE,
        "the task",
        "no way back");
    assertStatus(
        failureOf(pool.submit(() -> new Unreadable())),
        Status.NOT_SERIALIZABLE,
        "the result",
        "no way back");
    assertStatus(
        failureOf(
            pool.submit(
                () -> {
                  throw new Unreadable();
                })),
        Status.NOT_SERIALIZABLE,
        "Unreadable: original text");
    assertThat(pool.submit(() -> 1).join()).isEqualTo(1);
  }

  @Test
  void aPlainCallableOrRunnableIsAcceptedIfItIsSerializable() throws Exception {
    Callable<Integer> plain = () -> 1;
    Runnable plainRunnable = () -> {};
    Object local = new Opaque();

    assertThat(pool.submit(new Square(3)).get()).isEqualTo(9);
    assertThat(pool.submit((Runnable & Serializable) () -> {}, local).get()).isSameAs(local);
    assertStatus(
        failureOf(pool.submit(plain)),
        Status.NOT_SERIALIZABLE,
        "declare the lambda as a dev.ppl.Task");
    assertThatThrownBy(() -> pool.execute(plainRunnable))
        .isInstanceOf(RejectedExecutionException.class)
        .hasMessageContaining("dev.ppl.Task");
  }

  @Test
  void executeRunsAJob() throws Exception {
    LongArray done = counters(1);
    pool.execute((Job) () -> done.set(0, 7));
    assertThat(awaitSet(done, 0)).isEqualTo(7);
  }

  @Test
  void invokeAllKeepsTheOrderAndCancelsWhatIsLate() throws Exception {
    List<Future<Integer>> squares =
        pool.invokeAll(List.of(new Square(1), new Square(2), new Square(3)));
    assertThat(squares).allMatch(Future::isDone).map(Future::get).containsExactly(1, 4, 9);

    assertThat(pool.invokeAll(List.of(sleeper()), 20, MILLISECONDS).get(0).isCancelled()).isTrue();
  }

  @Test
  void invokeAnyReturnsASuccessOrElseAFailure() throws Exception {
    Task<Integer> failing =
        () -> {
          throw new IOException("no");
        };
    assertThat(pool.invokeAny(List.of(failing, sleeper(), new Square(4)))).isEqualTo(16);
    assertThatThrownBy(() -> pool.invokeAny(List.of(failing, failing)))
        .hasCauseInstanceOf(IOException.class);
    assertThatThrownBy(() -> pool.invokeAny(List.of(sleeper()), 20, MILLISECONDS))
        .isInstanceOf(TimeoutException.class);
  }

  @Test
  void aFutureThatNobodyWaitsForStillCompletes() throws Exception {
    for (int i = 0; i < 100; i++) {
      assertThat(pool.submit(() -> 1).get()).isEqualTo(1);
      CompletableFuture<Integer> unwatched = pool.submit(() -> 2);
      await(unwatched::isDone);
    }
  }

  @Test
  void aDependentActionMayWaitForAnotherTask() {
    assertThat(pool.submit(() -> 20).thenApply(first -> first + pool.submit(() -> 1).join()).join())
        .isEqualTo(21);
  }

  @Test
  void submitAndJoinWorkWithTheInterruptFlagSetAndLeaveItSet() {
    Thread.currentThread().interrupt();
    int result = pool.submit(() -> 3).join();
    assertThat(Thread.interrupted()).isTrue();
    assertThat(result).isEqualTo(3);
  }

  @Test
  void manyThreadsEachGetTheirOwnResults() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try {
      Parallel.on(threads, 4)
          .loop(0, 4000)
          .forEach(i -> assertThat(pool.submit(echo(i)).get()).isEqualTo(i));
    } finally {
      threads.shutdownNow();
    }
  }

  @Test
  void aCancelNeverHitsAnotherTask() throws Exception {
    TaskOptions first = TaskOptions.defaults().onWorker(0);
    for (long i = 0; i < 300; i++) {
      CompletableFuture<Long> doomed = pool.submit(echo(i), first);
      CompletableFuture<Boolean> next =
          pool.submit(
              () -> {
                LockSupport.parkNanos(100_000);
                return Thread.currentThread().isInterrupted();
              },
              first);
      LockSupport.parkNanos(i * 200);
      doomed.cancel(true);
      assertThat(next.get()).isFalse();
    }
  }

  @Test
  void aCancelledTaskThatIsStillQueuedNeverRuns() {
    LongArray state = counters(2);
    TaskOptions first = TaskOptions.defaults().onWorker(0);
    CompletableFuture<Long> blocker = pool.submit(() -> awaitSet(state, 0), first);
    assertThat(pool.submit(() -> state.set(1, 1), first).cancel(false)).isTrue();
    state.set(0, 1);

    assertThat(blocker.join()).isEqualTo(1);
    assertThat(pool.submit(() -> state.get(1), first).join()).isZero();
  }

  @Test
  void aGroupReturnsEachTaskOnceAsItFinishes() throws Exception {
    LongArray go = counters(1);
    TaskGroup<String, Long> group = pool.group();
    assertThat(group.awaitAny()).isEmpty();
    group.dispatch("slow", () -> awaitSet(go, 0));
    group.dispatch("quick", () -> 2L);

    assertThat(group.awaitAny().orElseThrow().tag()).isEqualTo("quick");
    assertThatThrownBy(() -> group.awaitAny(Duration.ZERO)).isInstanceOf(TimeoutException.class);
    go.set(0, 1);
    group.dispatch(
        "bad",
        () -> {
          throw new IOException();
        });
    assertThat(group.awaitAll())
        .map(done -> done.tag() + done.result().isCompletedExceptionally())
        .containsExactlyInAnyOrder("slowfalse", "badtrue");
    assertThat(group.awaitAny(Duration.ZERO)).isEmpty();
  }

  @Test
  void scheduleWaitsForAnIdleWorkerAndAnInterruptWithdrawsIt() throws Exception {
    LongArray go = counters(1);
    TaskGroup<Integer, Long> group = pool.group();
    group.schedule(1, () -> awaitSet(go, 0));
    group.schedule(2, () -> awaitSet(go, 0));
    FutureTask<Void> third =
        new FutureTask<>(
            () -> {
              group.schedule(3, () -> 0L);
              return null;
            });
    Thread scheduler = new Thread(third);
    scheduler.start();
    await(() -> scheduler.getState() == Thread.State.TIMED_WAITING);
    scheduler.interrupt();

    assertThat(failureOf(third)).isInstanceOf(InterruptedException.class);
    go.set(0, 1);
    group.schedule(4, () -> 0L);
    assertThat(group.awaitAll()).map(TaskGroup.Finished::tag).containsExactlyInAnyOrder(1, 2, 4);
  }

  @Test
  void aSignalIsRaisedOutOfEachOfThePoolsWaits() throws Exception {
    Event event = application.createEvent(null);
    LongArray go = counters(1);
    Task<Long> signalling =
        () -> {
          event.trigger();
          return awaitSet(go, 0);
        };
    TaskGroup<String, Long> group = pool.group();
    List<Job> waits =
        List.of(
            () -> pool.loop(0, 1).forEach(i -> signalling.call()),
            () -> pool.cases().add("only", signalling::call).run(),
            () -> {
              group.dispatch("only", signalling);
              group.awaitAny();
            },
            () -> pool.submit(signalling).get());

    for (Job wait : waits) {
      event.enableSignal(9);
      assertThatThrownBy(wait::perform)
          .isInstanceOfSatisfying(
              SignalException.class, e -> assertThat(e.signal().value()).isEqualTo(9));
    }
    go.set(0, 1);
    assertThat(group.awaitAll()).hasSize(1);
  }

  private static Task<Long> echo(long value) {
    return () -> value;
  }

  private static Task<Integer> sleeper() {
    return () -> {
      sleepUntilInterrupted();
      return 0;
    };
  }

  private static void failDeep() throws IOException {
    throw new IOException("deep");
  }

  private record Square(int side) implements Callable<Integer>, Serializable {
    @Override
    public Integer call() {
      return side * side;
    }
  }

  private static final class Opaque {}

  private static final class Laden extends Exception {
    @SuppressWarnings("UnusedVariable") // there to fail serialization
    private final Opaque load = new Opaque();

    Laden() {
      super("original text");
    }
  }

  private static final class Unreadable extends Exception {
    Unreadable() {
      super("original text");
    }

    private void readObject(ObjectInputStream in) throws IOException {
      throw new InvalidObjectException("no way back");
    }
  }
}
