package dev.ppl.core.rwlock;

import static dev.ppl.core.testing.Await.assertFails;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.LongArray;
import dev.ppl.ReadWriteMutex;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.mutex.ExclusiveLockContract;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.Latch;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Queued;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Test;

@SuppressWarnings("LockNotBeforeTry") // the tests hold on purpose
class ReadWriteMutexTest extends ExclusiveLockContract {
  private final ReadWriteMutex mutex = app.createReadWriteMutex("lock");
  private final Lock read = mutex.readLock();
  private final Lock write = mutex.writeLock();
  private final ReadWriteMutex theirs = other.createReadWriteMutex("lock");

  @Override
  protected Lock lockOf(Application application) {
    return application.createReadWriteMutex("lock").writeLock();
  }

  @Override
  protected boolean wasAbandoned() {
    return mutex.wasAbandoned();
  }

  @Test
  void aWaitingWriterHoldsUpNewReadersButNotAReentrantOneOrATryLock() throws Exception {
    List<String> order = new CopyOnWriteArrayList<>();
    read.lock();
    Call<Boolean> writer = Call.of(() -> holding(theirs.writeLock(), () -> order.add("writer")));
    awaitWaiters(1);
    CyclicBarrier together = new CyclicBarrier(2);
    Callable<Integer> reading =
        () ->
            holding(
                read,
                () -> {
                  order.add("reader");
                  return together.await();
                });
    List<Call<Integer>> readers = List.of(Call.of(reading), Call.of(reading));
    awaitWaiters(3);
    assertThat(isFree(read)).isTrue();
    assertThat(Call.of(() -> read.tryLock(0, MILLISECONDS)).result()).isFalse();
    whileHolding(read, () -> assertThat(order).isEmpty());
    read.unlock();
    writer.result();
    assertThat(readers.get(0).result() + readers.get(1).result()).isEqualTo(1);
    assertThat(order).containsExactly("writer", "reader", "reader");
  }

  @Test
  void readersBehindAWriterThatGivesUpGoOn() throws Exception {
    read.lock();
    Call<Void> writer = Call.run(theirs.writeLock()::lockInterruptibly);
    awaitWaiters(1);
    Call<Void> reader = Call.run(() -> whileHolding(read, () -> {}));
    awaitWaiters(2);
    writer.interrupt();
    reader.result();
    read.unlock();
  }

  @Test
  void readersBehindAWriterWhoseSignalHandlerThrowsGoOnThoughTheLatchWasBusy() throws Exception {
    Call<Void> writer = giveUpWhileTheLatchIsBusy(/* thenInterrupts= */ false);
    assertThatThrownBy(writer::result).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void anInterruptDoesNotKeepAWriterThatGivesUpFromLettingTheReadersOn() throws Exception {
    Call<Void> writer = giveUpWhileTheLatchIsBusy(/* thenInterrupts= */ true);
    assertThatThrownBy(writer::result).isInstanceOf(IllegalStateException.class);
  }

  /** Returns the writer once the reader behind it has had the lock. */
  private Call<Void> giveUpWhileTheLatchIsBusy(boolean thenInterrupts) throws Exception {
    read.lock();
    AtomicReference<Thread> thread = new AtomicReference<>();
    Call<Void> writer =
        Call.run(
            () -> {
              thread.set(Thread.currentThread());
              app.createEvent("alarm")
                  .enableSignal(
                      0,
                      signal -> {
                        throw new IllegalStateException("enough");
                      });
              try {
                write.lockInterruptibly();
              } finally {
                assertThat(Thread.interrupted()).isEqualTo(thenInterrupts);
              }
            });
    awaitWaiters(1);
    Call<Void> reader = Call.run(() -> whileHolding(read, () -> {}));
    awaitWaiters(2);
    ElementContext context = ((ApplicationImpl) app).context();
    int latch = CellLayout.cell(mutex.id()) + CellLayout.LATCH;
    try (Transaction unused = context.store().begin(context.beginCall(null), latch)) {
      other.createEvent("alarm").trigger();
      Await.until(() -> writer.isDone() || isWaitingForALatch(thread.get()));
      if (thenInterrupts) {
        writer.interrupt();
        Await.until(() -> !thread.get().isInterrupted());
      }
    }
    reader.result();
    read.unlock();
    return writer;
  }

  private static boolean isWaitingForALatch(Thread thread) {
    return Arrays.stream(thread.getStackTrace())
        .anyMatch(frame -> frame.getClassName().equals(Latch.class.getName()));
  }

  @Test
  void aWriterThatDowngradedDoesNotOvertakeAWaitingWriterWithItsNextRead() throws Exception {
    CountDownLatch done = new CountDownLatch(1);
    write.lock();
    Call<Void> reader = Call.run(() -> whileHolding(theirs.readLock(), done::await));
    awaitWaiters(1);
    read.lock();
    write.unlock();
    read.unlock();
    Await.until(this::isHeldByOneThatWaited);
    Call<Void> writer = Call.run(() -> whileHolding(theirs.writeLock(), () -> {}));
    awaitWaiters(1);
    assertThat(read.tryLock(0, MILLISECONDS)).isFalse();
    done.countDown();
    reader.result();
    writer.result();
  }

  private boolean isHeldByOneThatWaited() {
    ControlFile control = ((ApplicationImpl) app).context().control();
    return new ElementReader(control, new CheckedReader(control), mutex.id())
        .holds().stream().anyMatch(hold -> hold.phase() == RequestLayout.RECALLED);
  }

  @Test
  void aWriterCanDowngradePastAWaitingWriter() throws Exception {
    write.lock();
    Call<Void> writer = Call.run(() -> whileHolding(theirs.writeLock(), () -> {}));
    awaitWaiters(1);
    read.lock();
    write.unlock();
    assertThat(isFree(theirs.readLock())).isTrue();
    assertThat(Queued.count(app, "lock")).isEqualTo(1);
    read.unlock();
    writer.result();
  }

  @Test
  void aReaderCannotUpgradeEvenWithACachedWriteHoldNorWaitForACondition() throws Exception {
    write.lock();
    read.lock();
    assertFails(Status.DEADLOCK, write.newCondition()::await);
    write.unlock();
    assertThat(write.tryLock()).isFalse();
    assertThat(write.tryLock(2, MILLISECONDS)).isFalse();
    assertFails(Status.DEADLOCK, write::lock);
    assertFails(Status.DEADLOCK, write::lockInterruptibly);
    read.unlock();
    assertThatThrownBy(read::unlock).isInstanceOf(IllegalMonitorStateException.class);
    assertThatThrownBy(read::newCondition).isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void theFastPathsUncountedHoldsAreKnownAfterTheThreadHasUsedManyOtherLocks() {
    ReadWriteMutex released = app.createReadWriteMutex("released");
    for (Lock lock : List.of(read, released.readLock())) {
      lock.lock();
      lock.unlock();
      lock.lock();
    }
    released.readLock().unlock();
    assertThat(theirs.writeLock().tryLock()).isFalse(); // This recalls the hold.
    for (int i = 0; i < 300; i++) {
      Lock idle = app.createReadWriteMutex("idle " + i).readLock();
      idle.lock();
      idle.unlock();
    }
    assertThatThrownBy(released.readLock()::unlock)
        .isInstanceOf(IllegalMonitorStateException.class);
    assertThat(released.writeLock().tryLock()).isTrue();
    assertFails(Status.DEADLOCK, write::lock);
    read.unlock();
    assertThat(theirs.writeLock().tryLock()).isTrue();
  }

  @Test
  void aDepartedReaderLeavesNoTraceAndReadersDoNotClearAWritersMark() throws Exception {
    theirs.readLock().lock();
    Call<Boolean> writer = Call.of(() -> holding(write, mutex::wasAbandoned));
    awaitWaiters(1);
    other.close();
    assertThat(writer.result()).isFalse();
    try (Application third = sandbox.open()) {
      lockOf(third).lock();
    }
    assertThat(holding(read, mutex::wasAbandoned)).isTrue();
    assertThat(holding(read, mutex::wasAbandoned)).isTrue();
  }

  @Test
  void theCachedHoldsOfThreadsThatHaveEndedDoNotPileUp() throws Exception {
    for (int i = 0; i < 2 * ReadWriteLayout.HOLDS_BETWEEN_TRIMS; i++) {
      assertThat(isFree(read)).isTrue();
    }
    ControlFile control = ((ApplicationImpl) app).context().control();
    assertThat(
            new ElementReader(control, new CheckedReader(control), mutex.id())
                .list(CellLayout.HELD_LIST))
        .hasSizeBetween(1, ReadWriteLayout.HOLDS_BETWEEN_TRIMS);
  }

  @Test
  void noReaderSeesHalfAWrite() throws Exception {
    List<Call<Void>> calls = new ArrayList<>();
    for (Application side : List.of(app, app, other, other)) {
      ReadWriteMutex guard = side.createReadWriteMutex("lock");
      LongArray pair = side.createLongs("pair", 2);
      calls.add(
          Call.run(
              () -> {
                for (int i = 0; i < 10_000; i++) {
                  if (i % 10 == 0) {
                    whileHolding(
                        guard.writeLock(),
                        () -> {
                          pair.set(0, pair.get(0) + 1);
                          pair.set(1, pair.get(1) + 1);
                        });
                  } else {
                    assertThat(holding(guard.readLock(), () -> pair.get(0) - pair.get(1))).isZero();
                  }
                }
              }));
    }
    for (Call<Void> call : calls) {
      call.result();
    }
    assertThat(app.createLongs("pair", 2).toArray()).containsExactly(4_000, 4_000);
  }
}
