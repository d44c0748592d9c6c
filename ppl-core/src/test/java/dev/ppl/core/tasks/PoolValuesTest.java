package dev.ppl.core.tasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.Event;
import dev.ppl.Job;
import dev.ppl.LongArray;
import dev.ppl.Participant;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.Task;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TimeZone;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.Lock;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What reaches a worker with a task, what does not, and what an error then advises. */
@Tag("slow")
class PoolValuesTest extends PoolFixture {
  private static final Task<String> REGIONAL =
      () ->
          String.format("%.1f %s", 1.5, Instant.EPOCH.atZone(ZoneId.systemDefault()).toLocalDate());

  private ProcessPool pool;

  private record Request(Path file, Optional<Thread> owner, Set<String> keys) {}

  @BeforeAll
  void start() {
    Locale locale = Locale.getDefault(Locale.Category.FORMAT);
    TimeZone zone = TimeZone.getDefault();
    Locale.setDefault(Locale.Category.FORMAT, Locale.GERMANY);
    TimeZone.setDefault(TimeZone.getTimeZone("Pacific/Honolulu"));
    try {
      pool =
          application.createPool(1, options().codec(Thread.class, ThreadByName::new).maxQueued(2));
    } finally {
      Locale.setDefault(Locale.Category.FORMAT, locale);
      TimeZone.setDefault(zone);
    }
  }

  @AfterAll
  void stop() {
    pool.close();
  }

  @Test
  void workersHaveTheLocaleAndZoneThatThePoolWasCreatedWithUnlessGivenOthers() throws Exception {
    assertThat(pool.call(REGIONAL).get()).isEqualTo("1,5 1969-12-31");

    SpawnOptions own = light().jvmOptions("-Duser.language=fr").environment("TZ", "America/Lima");
    try (ProcessPool other = application.createPool(1, options().spawn(own))) {
      assertThat(
              other
                  .call(() -> Locale.getDefault().getLanguage() + " " + ZoneId.systemDefault())
                  .get())
          .isEqualTo("fr America/Lima");
    }
  }

  @Test
  void aPlainRecordWithAPathAViewAndACodecsTypeGoesThereAndBack() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    Request request = new Request(directory, Optional.of(new Thread("owner")), map.keySet());

    Request copy = pool.call(() -> new HashMap<>(Map.of(1, request))).get().get(1);

    assertThat(copy.file()).isEqualTo(directory);
    assertThat(copy.owner().orElseThrow().getName()).isEqualTo("owner");
    assertThat(copy.keys()).containsExactly("a");
    assertThat(pool.map(List.of(new Thread("item")), thread -> new Thread(thread.getName() + "!")))
        .extracting(Thread::getName)
        .containsExactly("item!");
  }

  @Test
  void aCodecThatThrowsFailsOnlyItsTask() throws Exception {
    Thread nameless = new Thread("");

    assertStatus(
        failureOf(pool.call(() -> nameless)), Status.NOT_SERIALIZABLE, "the task", "no name");
    assertStatus(
        failureOf(pool.call(() -> new Thread(""))),
        Status.NOT_SERIALIZABLE,
        "the result",
        "no name");
    assertThat(pool.call(() -> 1).get()).isEqualTo(1);
  }

  @Test
  void aLockViewIsTheSameLockInAWorker() throws Exception {
    Lock lock = application.createSpinLock("viewed").asLock();
    Task<Boolean> isFree =
        () -> {
          boolean taken = lock.tryLock();
          if (taken) {
            lock.unlock();
          }
          return taken;
        };

    lock.lock();
    try {
      assertThat(pool.call(isFree).get()).isFalse();
    } finally {
      lock.unlock();
    }
    assertThat(pool.call(isFree).get()).isTrue();
  }

  @Test
  void theJdksUsersOfAnExecutorAreToldWhichCallToUse() {
    assertRejected(() -> CompletableFuture.supplyAsync(() -> 1, pool).join(), "pool.call(task)");
    assertRejected(
        () -> CompletableFuture.completedFuture(1).thenApplyAsync(x -> x, pool).join(),
        "thenCompose");
    assertRejected(
        () -> new ExecutorCompletionService<Integer>(pool).submit(() -> 1).get(), "pool.group()");
    assertRejected(() -> pool.execute(new FutureTask<>(() -> 1)), "pool.call");
    assertRejected(() -> pool.execute(() -> {}), "pool.run");
    assertRejected(() -> pool.submit(Executors.callable((Job) () -> {})).get(), "pool.run");
  }

  @Test
  void anErrorDoesNotAdviseChangingAStreamOrAClassOfTheLibrary() {
    Participant worker = pool.workers().get(0);
    Application own = application;

    assertRejected(() -> pool.call(worker::pid).get(), "its index");
    assertRejected(() -> pool.call(own::name).get(), "or name");
    assertRejected(() -> pool.call(() -> Stream.of(1)).get(), "toList()");
  }

  private static void assertRejected(
      org.assertj.core.api.ThrowableAssert.ThrowingCallable use, String advice) {
    assertThatThrownBy(use)
        .hasMessageContaining(advice)
        .hasMessageNotContaining("implement Serializable");
  }

  @Test
  void aSignalOrAnInterruptOfOneTaskDoesNotReachTheNext() throws Exception {
    Event event = application.createEvent("stale");
    pool.run(
            () -> {
              event.enableSignal();
              Thread.currentThread().interrupt();
            })
        .get();

    event.triggerOne(7);

    assertThat(pool.call(() -> (Object) event.await()).get()).isEqualTo(7L);
  }

  @Test
  void aWorkerThatHasRunATaskIsCountedBeforeItsSupervisorNotices() throws Exception {
    LongArray steps = counters(2);
    Job initializer =
        () -> {
          steps.set(0, 1);
          awaitSet(steps, 1);
        };
    try (Pool fresh = (Pool) application.createPool(1, options().initializer(initializer))) {
      awaitSet(steps, 0);
      assertThat(fresh.read().workers()).isZero();
      synchronized (fresh.runtime.availability) { // which holds the supervisor up
        steps.set(1, 1);
        fresh.run(() -> {}).get();
        assertThat(fresh.read().workers()).isOne();
      }
    }
  }

  @Test
  void aFullQueueMakesSubmittersWaitAndTheCountsShowIt() throws Exception {
    LongArray go = counters(1);
    pool.run(() -> {}).get();
    ProcessPool.State before = pool.read();
    List<Future<?>> accepted =
        List.of(
            pool.call(() -> awaitSet(go, 0)),
            pool.call(() -> 1),
            pool.call(() -> Integer.valueOf("x")));
    FutureTask<Integer> blocked = new FutureTask<>(() -> pool.call(() -> 4).get());
    Thread submitter = new Thread(blocked);
    submitter.start();
    await(() -> submitter.getState() == Thread.State.TIMED_WAITING);

    assertThat(pool.read())
        .isEqualTo(new ProcessPool.State(1, 1, 2, before.completed(), before.failed(), 0));
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> pool.call(() -> 5).join())
        .isInstanceOf(RejectedExecutionException.class);
    assertThat(Thread.interrupted()).isTrue();

    go.set(0, 1);
    assertThat(blocked.get()).isEqualTo(4);
    await(() -> accepted.stream().allMatch(Future::isDone));
    assertThat(pool.read())
        .isEqualTo(new ProcessPool.State(1, 0, 0, before.completed() + 3, before.failed() + 1, 0));
  }

  private static final class ThreadByName implements Codec<Thread> {
    @Override
    public byte[] encode(Thread thread) {
      if (thread.getName().isEmpty()) {
        throw new IllegalArgumentException("no name");
      }
      return Codec.utf8().encode(thread.getName());
    }

    @Override
    public Thread decode(byte[] bytes) {
      return new Thread(Codec.utf8().decode(bytes));
    }
  }
}
