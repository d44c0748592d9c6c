package dev.ppl.core.mutex;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.LongArray;
import dev.ppl.Mutex;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Queued;
import dev.ppl.shm.Region;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Test;

class MutexTest extends ExclusiveLockContract {
  private final Mutex mutex = app.createMutex("lock");

  @Override
  protected Lock lockOf(Application application) {
    return application.createMutex("lock");
  }

  @Override
  protected boolean wasAbandoned() {
    return mutex.wasAbandoned();
  }

  @Test
  void itKnowsItsHolder() throws Exception {
    assertThat(mutex.isHeldByCurrentThread()).isFalse();
    assertThat(holding(mutex, mutex::isHeldByCurrentThread)).isTrue();
    assertThat(holding(mutex, () -> Call.of(mutex::isHeldByCurrentThread).result())).isFalse();
  }

  @Test
  void aNamedConditionIsTheSameEverywhereAndLongNamesStayApart() throws Exception {
    Mutex theirs = other.createMutex("lock");
    String stem = "é".repeat(100);
    for (String name : List.of("a", "x".repeat(23), "x".repeat(24), stem)) {
      Call<Void> waiter = Call.run(() -> whileHolding(mutex, mutex.condition(name)::await));
      awaitWaiters(1);
      whileHolding(theirs, theirs.condition(name + "\0")::signalAll);
      assertThat(Queued.count(app, "lock")).isEqualTo(1);
      whileHolding(theirs, theirs.condition(name)::signal);
      waiter.result();
    }
    assertThat(mutex.condition("a"))
        .isEqualTo(theirs.condition("a"))
        .hasToString("condition \"a\" of mutex \"lock\"");
    assertThatIllegalArgumentException().isThrownBy(() -> mutex.condition(""));
  }

  @Test
  void aSignalOfTheLibrarysEndsAWaitWithTheLockHeld() throws Exception {
    Call<Void> waiter =
        Call.run(
            () -> {
              app.createEvent("alarm").enableSignal(7);
              whileHolding(mutex, mutex.condition("never")::await);
            });
    awaitWaiters(1);
    other.createEvent("alarm").trigger();
    assertFails(Status.SIGNALLED, waiter::result);
  }

  @Test
  void threadsWhoseIdsHaveTheSameLowBitsAreToldApart() throws Exception {
    whileHolding(
        mutex,
        () ->
            assertThat(asThread(Thread.currentThread().getId() + (1L << 30), mutex::tryLock))
                .isFalse());
    boolean intruded =
        asThread(
            5 + (1L << 30),
            () ->
                holding(
                    mutex,
                    () -> asThread(5, mutex::tryLock) || asThread((1L << 31) + 5, mutex::tryLock)));
    assertThat(intruded).isFalse();
    assertThat(isFree(mutex)).isTrue();
  }

  private static boolean asThread(long id, Callable<Boolean> work) throws Exception {
    FutureTask<Boolean> task = new FutureTask<>(work);
    new Thread(task) {
      @Override
      @SuppressWarnings("deprecation")
      public long getId() {
        return id;
      }
    }.start();
    return task.get();
  }

  /**
   * A thread that takes the word just after its closer has looked may be unable to give it back.
   */
  @Test
  void aWordThatNamesADepartedParticipantIsFreedWhetherItLeftBeforeOrAfterTheWaiterCame()
      throws Exception {
    Region memory = ((ApplicationImpl) app).context().control().memory();
    long wordAt = (long) CellLayout.cell(mutex.id()) + MutexWord.OFFSET;
    long orphan = MutexWord.heldBy(other.index(), 1);
    memory.setLongVolatile(wordAt, orphan);
    Call<Boolean> waiter = Call.of(() -> holding(mutex, mutex::wasAbandoned));
    awaitWaiters(1);
    other.close(); // It never had a handle, so its recovery does not look here.
    assertThat(waiter.result()).isTrue();
    memory.setLongVolatile(wordAt, orphan);
    assertThat(holding(mutex, mutex::wasAbandoned)).isTrue();
    memory.setLongVolatile(wordAt, orphan);
    assertThat(isFree(mutex)).isTrue();
    memory.setLongVolatile(wordAt, orphan);
    mutex.delete();
  }

  @Test
  void aBoundedBufferLosesNothingBetweenThreadsOfTwoParticipants() throws Exception {
    int items = 2_000;
    List<Call<Long>> calls = new ArrayList<>();
    for (Application side : List.of(app, other)) {
      Mutex guard = side.createMutex("lock");
      LongArray slot = side.createLongs("slot", 1);
      Condition filled = guard.condition("filled");
      Condition emptied = guard.condition("emptied");
      for (boolean produces : new boolean[] {true, false}) {
        calls.add(
            Call.of(
                () -> {
                  long balance = 0;
                  for (long item = 1; item <= items; item++) {
                    long next = produces ? item : 0;
                    balance +=
                        holding(
                            guard,
                            () -> {
                              while ((slot.get(0) == 0) != produces) {
                                (produces ? emptied : filled).await();
                              }
                              long taken = slot.get(0);
                              slot.set(0, next);
                              (produces ? filled : emptied).signal();
                              return taken;
                            });
                  }
                  return balance;
                }));
      }
    }
    long total = 0;
    for (Call<Long> call : calls) {
      total += call.result();
    }
    assertThat(total).isEqualTo(items * (items + 1L));
  }

  @Test
  void aWaiterThatFindsAnOrphanCanBeInterruptedWhileAPeerIsPausedHoldingTheLatch()
      throws Exception {
    ElementContext peer = ((ApplicationImpl) other).context();
    Region memory = peer.store().memory();
    int cell = CellLayout.cell(mutex.id());
    long word = (long) cell + MutexWord.OFFSET;
    memory.setLongVolatile(word, MutexWord.heldBy(other.index(), 1));
    Call<Void> waiter = Call.run(mutex::lockInterruptibly);
    awaitWaiters(1);
    waiter.asleep();
    try (Transaction paused = peer.store().begin(peer.beginCall(null), cell + CellLayout.LATCH)) {
      memory.setLongVolatile(word, MutexWord.heldBy(999, 1) | MutexWord.QUEUED);
      sandbox.open(); // A waiter looks for an orphan after each change of the roster.
      waiter.interrupt();
      assertThatThrownBy(waiter::result).isInstanceOf(InterruptedException.class);
    }
    assertThat(holding(mutex, mutex::wasAbandoned)).isTrue();
  }
}
