package dev.ppl.core.crash;

import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.core.testing.Call;
import java.util.List;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BarrierCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static Barrier barrier(Application application, int quorum) {
    return application.createBarrier("b", quorum);
  }

  private static Barrier.State state(int quorum, int waiters) {
    return new Barrier.State(quorum, waiters);
  }

  @Test
  void theLastArrivalReleasesEveryoneOrNobody() throws Exception {
    points.atEachPair(
        run -> {
          Barrier ours = barrier(run.survivor(), 3);
          Call<Long> first = run.sleeper(ours::await);
          Call<Long> second = run.sleeper(ours::await);
          run.crash(barrier(run.victim(), 3)::await);
          if (!run.allOrNothing(ours.read(), state(3, 2), state(3, 0))) {
            assertThat(first.isDone() || second.isDone()).isFalse();
            ours.adjustQuorum(-1);
          }
          assertThat(List.of(first.result(), second.result())).containsOnly(0L);
        });
  }

  @Test
  @Tag("slow")
  void anArrivalThatTimesOutIsWithdrawnOnceEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachPair(
        run -> {
          Barrier ours = barrier(run.survivor(), 3);
          Barrier theirs = barrier(run.victim(), 3);
          Call<Long> sleeper = run.sleeper(ours::await);
          timeOut(theirs);
          run.crash(() -> timeOut(theirs));
          assertThat(ours.read()).isEqualTo(state(3, 1));
          ours.adjustQuorum(-1);
          assertThat(ours.await()).isZero();
          assertThat(sleeper.result()).isZero();
        });
  }

  private static void timeOut(Barrier barrier) throws InterruptedException {
    try {
      barrier.await(ZERO);
    } catch (TimeoutException expected) {
      return;
    }
    throw new AssertionError("the round ended early");
  }

  @Test
  void aDeadArrivalIsWithdrawnAfterOthersHaveChangedTheWord() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 4);
          Barrier theirs = barrier(run.victim(), 4);
          AtomicReference<Call<Long>> later = new AtomicReference<>();
          run.crash(
              () -> timeOut(theirs),
              () -> {
                later.set(run.sleeper(ours::await));
                ours.adjustQuorum(1);
              });
          assertThat(ours.read()).isEqualTo(state(5, 1));
          ours.adjustQuorum(-4);
          assertThat(later.get().result()).isZero();
        });
  }

  @Test
  void anArrivalInARoundThatHasEndedIsNotTakenFromTheNext() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 2);
          AtomicReference<Call<Long>> next = new AtomicReference<>();
          run.crash(
              barrier(run.victim(), 2)::await,
              () -> {
                if (ours.read().waiters() == 1) {
                  assertThat(Call.of(ours::await).result()).isZero();
                }
                next.set(run.sleeper(ours::await));
              });
          assertThat(ours.read()).isEqualTo(state(2, 1));
          assertThat(ours.await()).isEqualTo(next.get().result());
        });
  }

  @Test
  void anArrivalThatRepeatsTheLastOneIsWithdrawn() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 2);
          Barrier theirs = barrier(run.victim(), 2);
          Call<Long> earlier = run.victim.sleeper(theirs::await);
          theirs.await();
          earlier.result();
          ours.setQuorum(3);
          Call<Long> sleeper = run.sleeper(ours::await);
          run.crash(() -> timeOut(theirs));
          assertThat(ours.read()).isEqualTo(state(3, 1));
          ours.adjustQuorum(-2);
          assertThat(sleeper.result()).isOne();
        });
  }

  @Test
  void anArrivalIsNotForgottenWhileAnotherThreadTakesOverTheIntent() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 3);
          Barrier other = run.victim().createBarrier("other", 2);
          Call<Long> sleeper = run.sleeper(ours::await);
          run.victim.sleeper(barrier(run.victim(), 3)::await);
          run.crash(() -> timeOut(other));
          assertThat(ours.read()).isEqualTo(state(3, 1));
          assertThat(run.survivor().createBarrier("other").read()).isEqualTo(state(2, 0));
          ours.adjustQuorum(-2);
          assertThat(sleeper.result()).isZero();
        });
  }

  @Test
  void aLoweredQuorumReleasesTheWaitersOrStaysAsItWas() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 2);
          Barrier theirs = barrier(run.victim(), 2);
          Call<Long> sleeper = run.sleeper(ours::await);
          run.crash(() -> theirs.adjustQuorum(-1));
          if (!run.allOrNothing(ours.read(), state(2, 1), state(1, 0))) {
            ours.await();
          }
          assertThat(sleeper.result()).isZero();
        });
  }

  @Test
  void aQuorumIsSetOrNot() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 2);
          Barrier theirs = barrier(run.victim(), 2);
          run.crash(() -> theirs.setQuorum(7));
          run.allOrNothing(ours.read(), state(2, 0), state(7, 0));
        });
  }

  @Test
  void anEnlistmentLowersTheQuorumOnceOrNotAtAll() throws Exception {
    points.atEach(
        run -> {
          Barrier ours = barrier(run.survivor(), 3);
          Call<Long> first = run.sleeper(ours::await);
          Call<Long> second = run.sleeper(ours::await);
          run.crash(barrier(run.victim(), 3)::enlist);
          if (!run.allOrNothing(ours.read(), state(3, 2), state(2, 0))) {
            ours.await();
          }
          assertThat(List.of(first.result(), second.result())).containsOnly(0L);
        });
  }
}
