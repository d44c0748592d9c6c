package dev.ppl.core.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Mailbox;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Queued;
import dev.ppl.core.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An application whose bookkeeping is used up can be drained, and is then as good as new. */
class FullApplicationTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open(sandbox.options().maxParticipants(4).size(1 << 18));

  private static int fill(Runnable add) {
    for (int count = 0; ; count++) {
      try {
        add.run();
      } catch (PplException full) {
        assertThat(full.status()).isEqualTo(Status.LIMIT_EXCEEDED);
        return count;
      }
    }
  }

  private int fillAndDelete(Supplier<Element> create) {
    List<Element> elements = new ArrayList<>();
    fill(() -> elements.add(create.get()));
    elements.forEach(Element::delete);
    return elements.size();
  }

  private int fillAQueueAndDelete() {
    WorkQueue queue = app.createWorkQueue(null);
    int items = fill(() -> queue.insert(1));
    queue.delete();
    return items;
  }

  @Test
  void itHoldsAsMuchOfAnythingAfterItWasFullOfSomethingElse() {
    int items = fillAQueueAndDelete();
    int elements = fillAndDelete(() -> app.createBarrier(null));
    assertThat(elements).isGreaterThan(items / 4 - 1);
    assertThat(fillAndDelete(() -> app.createEvent(null))).isEqualTo(elements);
    assertThat(fillAndDelete(() -> app.createSpinLock(null))).isEqualTo(elements);
    assertThat(fillAQueueAndDelete()).isEqualTo(items);
  }

  @Test
  void aProducerThatRetriesLeavesRoomToClaimAndToWait() throws Exception {
    WorkQueue queue = app.createWorkQueue("q");
    Mailbox unrelated = app.createMailbox("m", 64);
    for (int done = 0; done < 2000; done++) {
      fill(() -> queue.insert(1));
      queue.claim().complete();
    }
    assertThat(unrelated.tryReceive(Await.BRIEFLY)).isEmpty();
    queue.drain(item -> {});
    assertThat(queue.read().items()).isZero();
  }

  @Test
  void aClaimReturnsToAFullQueueWhosePriorityHasGone() throws Exception {
    WorkQueue queue = app.createWorkQueue("q");
    queue.insert(7, 9);
    WorkQueue.Claim claim = queue.claim();
    fill(() -> queue.insert(1));
    claim.close();
    assertThat(queue.remove()).isEqualTo(7);
  }

  @Test
  @Tag("slow")
  void everyElementOfAFullApplicationCanBeWaitedForInTurn() throws Exception {
    List<CountingSemaphore> all = new ArrayList<>();
    fill(() -> all.add(app.createSemaphore(null, 1, 0)));
    for (CountingSemaphore semaphore : all) {
      Call<Void> waiter = Call.run(semaphore::decrement).asleep();
      semaphore.increment();
      waiter.result();
      Await.until(() -> semaphore.read().waiters() == 0);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"}) // it holds and waits on purpose
  void aConditionsWaiterGetsItsLockBackThoughItHasNoRoomToQueue(boolean readWrite)
      throws Exception {
    Lock lock = readWrite ? app.createReadWriteMutex("lock").writeLock() : app.createMutex("lock");
    Condition condition = lock.newCondition();
    CountingSemaphore permits = app.createSemaphore(null, 1 << 20, 1 << 20);
    Call<Void> waiter =
        Call.run(
            () -> {
              lock.lock();
              assertThatThrownBy(condition::await).isInstanceOf(InterruptedException.class);
              lock.unlock();
            });
    Await.until(() -> Queued.count(app, "lock") == 1);
    lock.lock();
    List<AutoCloseable> holds = new ArrayList<>();
    Runnable takeANode = () -> holds.add(holdOf(permits));
    fill(takeANode);
    waiter.interrupt();
    // This takes the node that the waiter gives back, before that needs it to queue for the lock.
    for (long start = System.nanoTime(); System.nanoTime() - start < 200_000_000; ) {
      LockSupport.parkNanos(500_000);
      fill(takeANode);
    }
    lock.unlock();
    for (AutoCloseable hold : holds) {
      hold.close();
    }
    waiter.result();
  }

  private static AutoCloseable holdOf(CountingSemaphore permits) {
    try {
      return permits.hold();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }
}
