package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.CountingSemaphore;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SemaphoreCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static CountingSemaphore semaphore(Application application, int initial) {
    return application.createSemaphore("s", 3, initial);
  }

  private static CountingSemaphore.State state(int value, int maximum, int waiters) {
    return new CountingSemaphore.State(value, maximum, waiters);
  }

  @Test
  void aDecrementIsForGoodOrNotAtAll() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 2);
          run.crash(semaphore(run.victim(), 2)::decrement);
          run.allOrNothing(ours.read().value(), 2, 1);
        });
  }

  @Test
  void anIncrementAddsOneUnitOrNone() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 1);
          run.crash(semaphore(run.victim(), 1)::increment);
          run.allOrNothing(ours.read().value(), 1, 2);
        });
  }

  @Test
  @Tag("slow")
  void anIncrementServesTheOldestSleeperOrNobodyEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachPair(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 0);
          Call<Void> sleeper = run.blocked(ours::decrement);
          run.crash(semaphore(run.victim(), 0)::increment);
          if (!run.allOrNothing(ours.read(), state(0, 3, 1), state(0, 3, 0))) {
            ours.increment();
          }
          sleeper.result();
        });
  }

  @Test
  void aSurvivorThatMeetsTheDeadOnesLatchGoesOnBeforeTheRecovery() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 0);
          Call<Void> sleeper = run.blocked(ours::decrement);
          run.crash(semaphore(run.victim(), 0)::increment, ours::increment);
          sleeper.result();
          run.allOrNothing(ours.read(), state(0, 3, 0), state(1, 3, 0));
        });
  }

  @Test
  void aHeldPermitComesBackExactlyOnce() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 2);
          CountingSemaphore theirs = semaphore(run.victim(), 2);
          CountingSemaphore.Permit kept = ours.hold();
          run.crash(() -> theirs.hold().close());
          assertThat(ours.read()).isEqualTo(state(1, 3, 0));
          kept.close();
          assertThat(ours.read()).isEqualTo(state(2, 3, 0));
        });
  }

  @Test
  void aPermitThatIsBeingClosedReachesOneSleeper() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 1);
          CountingSemaphore.Permit permit = semaphore(run.victim(), 1).hold();
          Call<CountingSemaphore.Permit> first = run.sleeper(ours::hold);
          Call<CountingSemaphore.Permit> second = run.sleeper(ours::hold);
          run.crash(permit::close);
          assertThat(ours.read()).isEqualTo(state(0, 3, 1));
          first.result().close();
          second.result().close();
          assertThat(ours.read()).isEqualTo(state(1, 3, 0));
        });
  }

  @Test
  void aUnitGrantedToADyingWaiterPassesOnUnlessItWasCollected() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 0);
          run.crash(semaphore(run.victim(), 0)::decrement, ours::increment);
          // Collecting is its last write.
          assertThat(ours.read()).isEqualTo(state(run.completed() ? 0 : 1, 3, 0));
        });
  }

  @Test
  void aPermitGrantedToADyingWaiterPassesToTheNext() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 1);
          CountingSemaphore.Permit permit = ours.hold();
          AtomicReference<Call<Void>> next = new AtomicReference<>();
          run.crash(
              semaphore(run.victim(), 1)::hold,
              () -> {
                next.set(run.blocked(ours::decrement));
                permit.close();
              });
          next.get().result();
          assertThat(ours.read()).isEqualTo(state(0, 3, 0));
        });
  }

  @Test
  void aWaiterThatTimesOutOrIsInterruptedTakesNothing() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 0);
          CountingSemaphore theirs = semaphore(run.victim(), 0);
          Call<Void> sleeper = run.blocked(ours::decrement);
          run.crash(
              () -> {
                Interrupted.in(theirs::decrement);
                assertThat(theirs.tryDecrement()).isFalse();
                assertThat(theirs.tryHold(Duration.ofMillis(2))).isEmpty();
              },
              Interrupted.onSleep(run));
          assertThat(ours.read()).isEqualTo(state(0, 3, 1));
          ours.increment();
          sleeper.result();
        });
  }

  @Test
  void aRaisedMaximumServesEverySleeperOrNone() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 0);
          CountingSemaphore theirs = semaphore(run.victim(), 0);
          Call<Void> first = run.blocked(ours::decrement);
          Call<CountingSemaphore.Permit> second = run.sleeper(ours::hold);
          run.crash(() -> theirs.adjustMaximum(2));
          if (!run.allOrNothing(ours.read(), state(0, 3, 2), state(0, 5, 0))) {
            ours.adjustMaximum(2);
          }
          first.result();
          second.result().close();
        });
  }

  @Test
  void aLoweredMaximumMovesTheValueWithIt() throws Exception {
    points.atEach(
        run -> {
          CountingSemaphore ours = semaphore(run.survivor(), 3);
          CountingSemaphore theirs = semaphore(run.victim(), 3);
          run.crash(
              () -> {
                Refused.with(Status.SEMAPHORE_AT_MAXIMUM, theirs::increment);
                assertThat(theirs.read()).isEqualTo(state(3, 3, 0));
                theirs.setMaximum(1);
              });
          run.allOrNothing(ours.read(), state(3, 3, 0), state(1, 1, 0));
        });
  }
}
