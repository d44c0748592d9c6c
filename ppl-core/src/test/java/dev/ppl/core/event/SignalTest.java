package dev.ppl.core.event;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.Ppl;
import dev.ppl.Signal;
import dev.ppl.SignalException;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SignalTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Event alarm = app.createEvent("alarm");

  @Test
  void itIsRaisedOnceAndOnlyInTheThreadThatEnabledIt() throws Exception {
    alarm.enableSignal();
    alarm.trigger(4);
    Call.run(Ppl::checkSignals).result();
    assertThatThrownBy(Ppl::checkSignals)
        .isInstanceOfSatisfying(
            SignalException.class, e -> assertThat(e.signal()).isEqualTo(new Signal<>(0, 4L)));
    Ppl.checkSignals();
  }

  @Test
  void aPendingSignalIsRaisedAtTheNextWaitEvenIfThatNeedNotBlock() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s");
    alarm.trigger();
    alarm.enableSignal(1);
    assertFails(Status.SIGNALLED, semaphore::decrement);
    assertThat(semaphore.read().value()).isOne();
  }

  @Test
  void aHandlerThatReturnsKeepsItsThreadsPlaceInTheQueue() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    CountDownLatch handled = new CountDownLatch(1);
    Call<Void> first =
        Call.run(
                () -> {
                  alarm.enableSignal(0, signal -> handled.countDown());
                  semaphore.decrement();
                })
            .asleep();
    Call<Void> second = Call.run(semaphore::decrement).asleep();
    alarm.trigger();
    handled.await();
    semaphore.increment();
    first.result();
    assertThat(second.isDone()).isFalse();
  }

  @Test
  void aHandlersExceptionStaysPendingIfTheWaitWasGrantedFirst() throws Exception {
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    Call<Throwable> call =
        Call.of(
                () -> {
                  alarm.enableSignal(
                      0,
                      signal -> {
                        semaphore.increment();
                        throw new IllegalStateException("from the handler");
                      });
                  semaphore.decrement();
                  return catchThrowable(Ppl::checkSignals);
                })
            .asleep();
    alarm.trigger();
    assertThat(call.result()).hasMessage("from the handler");
    assertThat(semaphore.read().value()).isZero();
  }

  @Test
  void aHandlerCannotWaitAtASecondBarrier() throws Exception {
    Barrier outer = app.createBarrier("outer", 2);
    Barrier inner = app.createBarrier("inner");
    Call<Long> call =
        Call.of(
                () -> {
                  alarm.enableSignal(
                      0,
                      signal -> {
                        try {
                          inner.await();
                        } catch (InterruptedException e) {
                          throw new AssertionError(e);
                        }
                      });
                  return outer.await();
                })
            .asleep();
    alarm.trigger();
    assertFails(Status.TWO_BARRIERS, call::result);
    assertThat(outer.read().waiters()).isZero();
  }

  @Test
  void anExitHandlerThatLowersTheQuorumLetsItsOwnThreadPass() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    Peer peer = sandbox.peer(joined -> Peer.awaitCue());
    Call<Long> call =
        Call.of(
                () -> {
                  app.abnormalExit().enableSignal(0, signal -> barrier.adjustQuorum(-1));
                  return barrier.await();
                })
            .asleep();
    peer.kill();
    assertThat(call.result()).isZero();
  }
}
