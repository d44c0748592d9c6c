package dev.ppl.core.mutex;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.ReadWriteMutex;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Queued;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a mutex and a write lock both do, conditions included. */
@SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"}) // the tests hold and wait on purpose
public abstract class ExclusiveLockContract {
  @RegisterExtension protected final Sandbox sandbox = new Sandbox();
  protected final Application app = sandbox.open();
  protected final Application other = sandbox.open();

  /** Creates or finds the element "lock". */
  protected abstract Lock lockOf(Application application);

  protected abstract boolean wasAbandoned();

  /** Returns once so many threads wait in the element's queue, and not merely compete for it. */
  protected final void awaitWaiters(int count) throws Exception {
    Await.until(() -> Queued.count(app, "lock") == count);
  }

  protected static boolean isFree(Lock lock) throws Exception {
    return Call.of(
            () -> {
              boolean got = lock.tryLock();
              if (got) {
                lock.unlock();
              }
              return got;
            })
        .result();
  }

  protected static <T> T holding(Lock lock, Callable<T> work) throws Exception {
    lock.lock();
    try {
      return work.call();
    } finally {
      lock.unlock();
    }
  }

  protected static void whileHolding(Lock lock, Call.Action work) throws Exception {
    holding(
        lock,
        () -> {
          work.run();
          return null;
        });
  }

  /** Starts a thread that waits for a condition, and returns when it is the last of so many. */
  private Call<Void> waiter(Lock lock, Condition condition, int position) throws Exception {
    Call<Void> call = Call.run(() -> whileHolding(lock, condition::await));
    awaitWaiters(position);
    return call.asleep();
  }

  @Test
  void itIsReentrantThroughAnyHandleAndOwnedByOneThreadOfOneParticipant() throws Exception {
    Lock lock = lockOf(app);
    assertThatThrownBy(lock::unlock).isInstanceOf(IllegalMonitorStateException.class);
    lock.lock();
    lockOf(app).lockInterruptibly();
    assertThat(lock.tryLock()).isTrue();
    assertThat(lock.tryLock(0, NANOSECONDS)).isTrue();
    for (int holds = 4; holds > 0; holds--) {
      assertThat(isFree(lock)).isFalse();
      assertThat(lockOf(other).tryLock()).as("the same thread in another participant").isFalse();
      assertThatThrownBy(lockOf(other)::unlock).isInstanceOf(IllegalMonitorStateException.class);
      assertThatThrownBy(Call.run(lock::unlock)::result)
          .isInstanceOf(IllegalMonitorStateException.class);
      lockOf(app).unlock();
    }
    assertThat(isFree(lock)).isTrue();
    assertThatThrownBy(lock::unlock).isInstanceOf(IllegalMonitorStateException.class);
  }

  @Test
  void lockOutlastsAnInterruptAndLeavesItPending() throws Exception {
    Lock lock = lockOf(app);
    Lock theirs = lockOf(other);
    theirs.lock();
    Call<Boolean> early =
        Call.of(
            () -> {
              Thread.currentThread().interrupt();
              return holding(lock, Thread::interrupted);
            });
    Call<Boolean> late = Call.of(() -> holding(lock, Thread::interrupted));
    awaitWaiters(2);
    late.asleep().interrupt();
    theirs.unlock();
    assertThat(early.result()).isTrue();
    assertThat(late.result()).isTrue();
  }

  @Test
  void aPendingInterruptStopsOnlyTheInterruptibleWaysToAFreeLock() {
    Lock lock = lockOf(app);
    Thread.currentThread().interrupt();
    assertThat(lock.tryLock()).isTrue();
    lock.unlock();
    assertThatThrownBy(lock::lockInterruptibly).isInstanceOf(InterruptedException.class);
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> lock.tryLock(0, NANOSECONDS)).isInstanceOf(InterruptedException.class);
    assertThat(Thread.interrupted()).isFalse();
  }

  @Test
  void queuedThreadsGetItInOrderAndItsReleaserCannotOvertakeThem() throws Exception {
    Lock lock = lockOf(app);
    List<Integer> order = new CopyOnWriteArrayList<>();
    List<Call<Boolean>> calls = new ArrayList<>();
    lock.lock();
    for (int i = 0; i < 4; i++) {
      int number = i;
      Lock mine = lockOf(i % 2 == 0 ? other : app);
      calls.add(Call.of(() -> holding(mine, () -> order.add(number))));
      awaitWaiters(i + 1);
    }
    lock.unlock();
    assertThat(holding(lock, () -> List.copyOf(order))).containsExactly(0, 1, 2, 3);
    for (Call<Boolean> call : calls) {
      call.result();
    }
  }

  @Test
  void aDepartedHolderLeavesItAbandonedUntilTheNextFullRelease() throws Exception {
    Lock lock = lockOf(app);
    lockOf(other).lock();
    lockOf(other).lock();
    Lock theirs = lockOf(other);
    other.close();
    assertFails(Status.CLOSED, theirs::unlock);
    assertFails(Status.CLOSED, theirs::lock);
    lock.lock();
    whileHolding(lock, () -> assertThat(wasAbandoned()).isTrue());
    assertThat(wasAbandoned()).isTrue();
    lock.unlock();
    assertThat(wasAbandoned()).isFalse();
  }

  @Test
  void aParticipantThatReleasedItLeavesNoTrace() throws Exception {
    whileHolding(lockOf(other), () -> {});
    other.close();
    assertThat(wasAbandoned()).isFalse();
  }

  @Test
  void itCanBeDeletedOnlyWhileUnusedAndItsHandlesDoNotReachTheNext() throws Exception {
    Lock stale = lockOf(app);
    Condition condition = stale.newCondition();
    Element element = other.find("lock", Element.class).orElseThrow();
    whileHolding(stale, () -> assertFails(Status.ELEMENT_IN_USE, element::delete));
    Call<Void> waiter = waiter(stale, condition, 1);
    assertFails(Status.ELEMENT_IN_USE, element::delete);
    whileHolding(stale, condition::signal);
    waiter.result();
    element.delete();
    Lock next = lockOf(app);
    assertFails(Status.NO_SUCH_ELEMENT, stale::lock);
    next.lock();
    assertFails(Status.NO_SUCH_ELEMENT, stale::tryLock);
    assertFails(Status.NO_SUCH_ELEMENT, stale::unlock);
    assertFails(Status.NO_SUCH_ELEMENT, condition::signal);
    next.unlock();
  }

  @Test
  void aSignalHandlerDoesNotWaitBehindItsOwnThread() throws Exception {
    Lock lock = lockOf(app);
    lockOf(other).lock();
    Call<Void> call =
        Call.run(
            () -> {
              app.createEvent("alarm").enableSignal(0, signal -> lock.lock());
              lock.lockInterruptibly();
            });
    awaitWaiters(1);
    other.createEvent("alarm").trigger();
    assertFails(Status.DEADLOCK, call::result);
    lockOf(other).unlock();
    assertThat(isFree(lock)).isTrue();
  }

  @Test
  void aThreadKeepsTrackOfMoreLocksThanItsTableStartsWith() throws Exception {
    Lock lock = lockOf(app);
    lock.lock();
    lock.lock();
    for (int i = 0; i < 300; i++) {
      ReadWriteMutex passing = app.createReadWriteMutex(null);
      whileHolding(passing.readLock(), () -> {});
      passing.delete();
    }
    lock.unlock();
    assertThat(isFree(lock)).isFalse();
    lock.unlock();
    assertThat(isFree(lock)).isTrue();
  }

  @Test
  void aConditionNeedsTheLock() {
    Condition condition = lockOf(app).newCondition();
    List<ThrowingCallable> uses =
        List.of(
            condition::await,
            condition::awaitUninterruptibly,
            () -> condition.awaitNanos(1),
            condition::signal,
            condition::signalAll);
    for (ThrowingCallable use : uses) {
      assertThatThrownBy(use).isInstanceOf(IllegalMonitorStateException.class);
    }
  }

  @Test
  void aWaitGivesUpEveryHoldAndGetsThemBack() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    Call<Boolean> waiter =
        Call.of(
            () ->
                holding(
                    lock,
                    () -> {
                      whileHolding(lock, condition::await);
                      return isFree(lock);
                    }));
    awaitWaiters(1);
    whileHolding(lock, condition::signal);
    assertThat(waiter.result()).isFalse();
    assertThat(isFree(lock)).isTrue();
  }

  @Test
  @SuppressWarnings("JavaUtilDate")
  void timedWaitsEndWithTheLockHeldAndAnEarlierSignalIsNotKept() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    whileHolding(
        lock,
        () -> {
          condition.signal();
          long start = System.nanoTime();
          assertThat(condition.awaitNanos(BRIEFLY.toNanos())).isNotPositive();
          assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(BRIEFLY.toNanos());
          assertThat(condition.awaitNanos(Long.MIN_VALUE)).isNotPositive();
          assertThat(condition.await(-1, NANOSECONDS)).isFalse();
          assertThat(condition.await(1, MILLISECONDS)).isFalse();
          assertThat(condition.awaitUntil(new Date(Long.MIN_VALUE))).isFalse();
          assertThat(condition.awaitUntil(new Date(System.currentTimeMillis() + 3))).isFalse();
          assertThat(isFree(lock)).isFalse();
        });
    Call<Long> left = Call.of(() -> holding(lock, () -> condition.awaitNanos(Long.MAX_VALUE)));
    awaitWaiters(1);
    whileHolding(lock, condition::signal);
    assertThat(left.result()).isPositive();
  }

  @Test
  void signalWakesTheOldestWaiterOfItsOwnConditionAndSignalAllTheRest() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    Condition unrelated = lock.newCondition();
    Call<Void> bystander = waiter(lock, unrelated, 1);
    Call<Void> first = waiter(lock, condition, 2);
    Call<Void> second = waiter(lock, condition, 3);
    Call<Void> third = waiter(lock, condition, 4);
    whileHolding(lock, condition::signal);
    first.result();
    assertThat(Queued.count(app, "lock")).isEqualTo(3);
    whileHolding(lock, condition::signalAll);
    second.result();
    third.result();
    assertThat(Queued.count(app, "lock")).isEqualTo(1);
    whileHolding(lock, unrelated::signalAll);
    bystander.result();
  }

  @Test
  void anInterruptBeforeTheSignalThrowsWithTheLockHeldAndOneAfterItStaysPending() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    Call<Void> before = waiter(lock, condition, 1);
    Call<Boolean> after =
        Call.of(
            () ->
                holding(
                    lock,
                    () -> {
                      condition.await();
                      return Thread.interrupted();
                    }));
    awaitWaiters(2);
    before.interrupt();
    // Had it not got the lock back, its unlock would throw something else.
    assertThatThrownBy(before::result).isInstanceOf(InterruptedException.class);
    whileHolding(
        lock,
        () -> {
          condition.signal();
          after.interrupt();
        });
    assertThat(after.result()).isTrue();
  }

  @Test
  void anUninterruptibleWaitLastsUntilItsSignal() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    Call<Boolean> waiter =
        Call.of(
            () ->
                holding(
                    lock,
                    () -> {
                      Thread.currentThread().interrupt();
                      condition.awaitUninterruptibly();
                      return Thread.interrupted();
                    }));
    awaitWaiters(1);
    waiter.asleep();
    whileHolding(lock, condition::signal);
    assertThat(waiter.result()).isTrue();
  }

  @Test
  void aHoldersDepartureWakesTheWaitersItMightHaveSignalled() throws Exception {
    Lock lock = lockOf(app);
    Call<Boolean> waiter =
        Call.of(
            () ->
                holding(
                    lock,
                    () -> {
                      lock.newCondition().await();
                      return wasAbandoned();
                    }));
    awaitWaiters(1);
    lockOf(other).lock();
    other.close();
    assertThat(waiter.result()).isTrue();
  }

  @Test
  @Tag("slow")
  void aSignalForAProcessThatIsThenKilledPassesOnAndItsKillFreesTheLock() throws Exception {
    Lock lock = lockOf(app);
    Condition condition = lock.newCondition();
    Peer doomed = sandbox.peer(application -> whileHolding(lock, condition::await));
    awaitWaiters(1);
    Call<Void> next = waiter(lock, condition, 2);
    doomed.pause();
    whileHolding(lock, condition::signal);
    assertThat(Queued.count(app, "lock")).isEqualTo(1);
    doomed.kill();
    next.result();
    assertThat(wasAbandoned()).isFalse();

    Peer holder =
        sandbox.peer(
            application -> {
              lock.lock();
              Peer.say("locked");
              Peer.awaitCue();
            });
    holder.expect("locked");
    Call<Boolean> successor = Call.of(() -> holding(lock, this::wasAbandoned));
    awaitWaiters(1);
    holder.kill();
    assertThat(successor.result()).isTrue();
  }

  @Test
  void tryLockDoesNotWaitForAPeerThatIsPausedHoldingTheLatch() throws Exception {
    Lock lock = lockOf(app);
    CountDownLatch latched = new CountDownLatch(1);
    Call<Void> holder = Call.run(() -> whileHolding(lock, latched::await));
    Await.until(() -> !isFree(lock));
    Call<Void> waiter = Call.run(() -> whileHolding(lock, () -> {}));
    awaitWaiters(1);
    ElementContext peer = ((ApplicationImpl) other).context();
    int cell = CellLayout.cell(app.find("lock", Element.class).orElseThrow().id());
    try (Transaction paused = peer.store().begin(peer.beginCall(null), cell + CellLayout.LATCH)) {
      latched.countDown();
      Thread.sleep(50); // Only a lock that has been released sends tryLock to the latch.
      assertThat(isFree(lock)).isFalse();
      Call<Boolean> interrupted =
          Call.of(
              () -> {
                Thread.currentThread().interrupt();
                return !lock.tryLock() && Thread.interrupted();
              });
      assertThat(interrupted.result()).isTrue();
    }
    holder.result();
    waiter.result();
    assertThat(isFree(lock)).isTrue();
  }
}
