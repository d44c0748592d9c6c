package dev.ppl.core.barrier;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.Barrier.State;
import dev.ppl.Exit;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.wait.CallRecord;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BarrierTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  @Test
  void roundsAreNumberedFromZeroEvenPastTheWordsBitsAndInAReusedCell() throws Exception {
    Barrier barrier = app.createBarrier("b");
    long wrong = 0;
    for (long round = 0; round < 4_300_000; round++) {
      wrong += barrier.await() == round ? 0 : 1;
    }
    assertThat(wrong).isZero();
    barrier.delete();
    assertThat(app.createBarrier("b").await()).isZero();
  }

  @Test
  void threeJvmsPassEveryRoundTogether() throws Exception {
    Barrier barrier = app.createBarrier("b", 3);
    Peer.Script rounds =
        joined -> {
          for (long round = 0; round < 5_000; round++) {
            if (barrier.await() != round) {
              throw new AssertionError("round " + round);
            }
          }
        };
    List<Peer> peers = List.of(sandbox.peer(rounds), sandbox.peer(rounds));
    rounds.run(app);
    for (Peer peer : peers) {
      peer.join();
    }
    assertThat(barrier.read()).isEqualTo(new State(3, 0));
  }

  /** HotSpot drops a frame, with its handlers, if it has no heap to deoptimize it. */
  @Test
  void aThreadDoesNotMeetTheArrivalOfItsOwnDroppedCall() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    assertThatThrownBy(() -> barrier.await(Duration.ZERO)).isInstanceOf(TimeoutException.class);
    ElementContext context = ((ApplicationImpl) app).context();
    int wordIndex = (CellLayout.cell(barrier.id()) + BarrierLayout.WORD) / Long.BYTES;
    long word = context.store().words().getVolatile(wordIndex);
    long round = BarrierLayout.round(context.store().memory(), CellLayout.cell(barrier.id()), word);
    CallRecord call = context.beginCall((SharedBarrier) barrier);
    context.service(ArrivalNodes.class).tryArrive(call, barrier.id(), wordIndex, word, round);
    assertThat(barrier.read()).isEqualTo(new State(2, 1));

    assertThatThrownBy(() -> barrier.await(Duration.ZERO)).isInstanceOf(TimeoutException.class);
    assertThat(barrier.read()).isEqualTo(new State(2, 0));
  }

  @Test
  void aRepeatedWaitNoticesAnInterruptADeletionAndAClose() throws Exception {
    Barrier barrier = app.createBarrier("b");
    barrier.await();
    Thread.currentThread().interrupt();
    assertThatThrownBy(barrier::await).isInstanceOf(InterruptedException.class);
    assertThat(barrier.await()).isOne();
    barrier.delete();
    assertFails(Status.NO_SUCH_ELEMENT, barrier::await);

    Barrier second = app.createBarrier("b");
    second.await();
    app.close();
    assertFails(Status.CLOSED, second::await);
  }

  @Test
  void aThreadWhoseCloseWasCutShortIsToldOfTheCloseAndNotOfADeletion() {
    Barrier barrier = app.createBarrier("b");
    ((ApplicationImpl) app).context().lifecycle().beginClosing();
    assertFails(Status.CLOSED, barrier::await);
  }

  @Test
  void aJoinerDoesNotActOnAnIntentInADamagedSlot() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    Store store = ((ApplicationImpl) app).context().store();
    long slot = store.layout().slot(1);
    store.memory().setLong(slot + SlotLayout.INTENT, 7);
    store.memory().setLong(slot + SlotLayout.INTENT_CHANGE, ArrivalIntent.ARRIVE);
    store.memory().setLong(slot + SlotLayout.INTENT_NODE, CellLayout.cell(barrier.id()));
    long overwritten = (long) CellLayout.cell(barrier.id()) + BarrierLayout.NODE_ROUND;
    long before = store.memory().getLong(overwritten);

    Barrier theirs = sandbox.open().createBarrier("b");
    assertThatThrownBy(() -> theirs.await(Duration.ZERO)).isInstanceOf(TimeoutException.class);
    assertThat(store.memory().getLong(overwritten)).isEqualTo(before);
  }

  @Test
  void theQuorumCountsCallsAndNotProcesses() throws Exception {
    Barrier barrier = app.createBarrier("b", 3);
    Call<Long> first = Call.of(barrier::await).asleep();
    Call<Long> second = Call.of(barrier::await).asleep();
    assertThat(barrier.read()).isEqualTo(new State(3, 2));
    assertThat(List.of(barrier.await(), first.result(), second.result())).containsOnly(0L);
  }

  @Test
  void aWaitThatTimesOutOrIsInterruptedTakesItsArrivalWithIt() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    for (Duration timeout : List.of(BRIEFLY, Duration.ZERO, Duration.ofDays(-1))) {
      assertThatThrownBy(() -> barrier.await(timeout)).isInstanceOf(TimeoutException.class);
    }
    Call<Long> call = Call.of(() -> barrier.await(Duration.ofSeconds(Long.MAX_VALUE))).asleep();
    call.interrupt();
    assertThatThrownBy(call::result).isInstanceOf(InterruptedException.class);
    assertThat(barrier.read()).isEqualTo(new State(2, 0));
  }

  @Test
  void theQuorumCanBeAdjustedButNotSetUnderWaiters() throws Exception {
    Barrier barrier = app.createBarrier("b");
    barrier.setQuorum(3);
    Call<Long> waiter = Call.of(barrier::await).asleep();
    assertFails(Status.ELEMENT_IN_USE, () -> barrier.setQuorum(1));
    assertFails(Status.ELEMENT_IN_USE, barrier::delete);
    assertThatIllegalArgumentException().isThrownBy(() -> barrier.adjustQuorum(-3));
    assertThatIllegalArgumentException().isThrownBy(() -> barrier.adjustQuorum(Integer.MAX_VALUE));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createBarrier("c", 0));
    barrier.adjustQuorum(-1);
    assertThat(barrier.read()).isEqualTo(new State(2, 1));
    barrier.adjustQuorum(-1);
    assertThat(waiter.result()).isZero();
  }

  @Test
  void deadWaiterIsNotCountedTowardTheQuorum() throws Exception {
    Barrier barrier = app.createBarrier("b", 3);
    var exits = app.abnormalExit();
    assertThat(exits.occurred()).isFalse();
    Peer peer = sandbox.peer(joined -> barrier.await());
    Call<Long> survivor = Call.of(barrier::await).asleep();
    until(() -> barrier.read().waiters() == 2);
    peer.kill();
    assertThat(exits.await().cause()).isEqualTo(Exit.Cause.KILLED);
    assertThat(barrier.read()).isEqualTo(new State(3, 1));
    barrier.adjustQuorum(-1);
    assertThat(barrier.read()).isEqualTo(new State(2, 1));
    assertThat(barrier.await()).isEqualTo(survivor.result());
  }

  @Test
  void anEnlistedPartyThatDiesBetweenRoundsLowersTheQuorumOnce() throws Exception {
    Barrier barrier = app.createBarrier("b", 3);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              barrier.enlist();
              barrier.enlist();
              Peer.say("enlisted");
              Peer.awaitCue();
            });
    peer.expect("enlisted");
    Call<Long> first = Call.of(barrier::await).asleep();
    Call<Long> second = Call.of(barrier::await).asleep();
    peer.kill();
    assertThat(first.result()).isEqualTo(second.result());
    assertThat(barrier.read()).isEqualTo(new State(2, 0));
  }

  @Test
  void leavingAppliesAnEnlistmentButNotBelowOne() {
    Barrier barrier = app.createBarrier("b", 2);
    for (int i = 0; i < 2; i++) {
      try (Application other = sandbox.open()) {
        other.createBarrier("b").enlist();
      }
      assertThat(barrier.read().quorum()).isEqualTo(1);
    }
  }

  @Test
  void closingWakesAWaiterAndWithdrawsItsArrival() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    Application other = sandbox.open();
    Call<Long> waiter = Call.of(other.createBarrier("b")::await).asleep();
    other.close();
    assertFails(Status.CLOSED, waiter::result);
    assertThat(barrier.read()).isEqualTo(new State(2, 0));
  }
}
