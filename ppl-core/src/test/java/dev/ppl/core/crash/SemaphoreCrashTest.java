package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.CountingSemaphore;
import dev.ppl.Status;
import dev.ppl.core.testing.Call;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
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
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 2);
          scene.crash(semaphore(scene.victim(), 2)::decrement);
          scene.allOrNothing(ours.read().value(), 2, 1);
        });
  }

  @Test
  void anIncrementAddsOneUnitOrNone() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 1);
          scene.crash(semaphore(scene.victim(), 1)::increment);
          scene.allOrNothing(ours.read().value(), 1, 2);
        });
  }

  @Test
  void anIncrementServesTheOldestSleeperOrNobodyEvenIfTheRecovererDiesToo() throws Exception {
    points.atEachPair(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 0);
          Call<Void> sleeper = scene.blocked(ours::decrement);
          scene.crash(semaphore(scene.victim(), 0)::increment);
          if (!scene.allOrNothing(ours.read(), state(0, 3, 1), state(0, 3, 0))) {
            ours.increment();
          }
          sleeper.result();
        });
  }

  @Test
  void aSurvivorThatMeetsTheDeadOnesLatchGoesOnBeforeTheRecovery() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 0);
          Call<Void> sleeper = scene.blocked(ours::decrement);
          scene.crash(semaphore(scene.victim(), 0)::increment, ours::increment);
          sleeper.result();
          scene.allOrNothing(ours.read(), state(0, 3, 0), state(1, 3, 0));
        });
  }

  @Test
  void aHeldPermitComesBackExactlyOnce() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 2);
          CountingSemaphore theirs = semaphore(scene.victim(), 2);
          CountingSemaphore.Permit kept = ours.hold();
          scene.crash(() -> theirs.hold().close());
          assertThat(ours.read()).isEqualTo(state(1, 3, 0));
          kept.close();
          assertThat(ours.read()).isEqualTo(state(2, 3, 0));
        });
  }

  @Test
  void aPermitThatIsBeingClosedReachesOneSleeper() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 1);
          CountingSemaphore.Permit permit = semaphore(scene.victim(), 1).hold();
          Call<CountingSemaphore.Permit> first = scene.sleeper(ours::hold);
          Call<CountingSemaphore.Permit> second = scene.sleeper(ours::hold);
          scene.crash(permit::close);
          assertThat(ours.read()).isEqualTo(state(0, 3, 1));
          first.result().close();
          second.result().close();
          assertThat(ours.read()).isEqualTo(state(1, 3, 0));
        });
  }

  @Test
  void aUnitGrantedToADyingWaiterPassesOnUnlessItWasCollected() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 0);
          scene.crash(semaphore(scene.victim(), 0)::decrement, ours::increment);
          // Collecting is its last write.
          assertThat(ours.read()).isEqualTo(state(scene.completed() ? 0 : 1, 3, 0));
        });
  }

  @Test
  void aPermitGrantedToADyingWaiterPassesToTheNext() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 1);
          CountingSemaphore.Permit permit = ours.hold();
          AtomicReference<Call<Void>> next = new AtomicReference<>();
          scene.crash(
              semaphore(scene.victim(), 1)::hold,
              () -> {
                next.set(scene.blocked(ours::decrement));
                permit.close();
              });
          next.get().result();
          assertThat(ours.read()).isEqualTo(state(0, 3, 0));
        });
  }

  @Test
  void aWaiterThatTimesOutOrIsInterruptedTakesNothing() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 0);
          CountingSemaphore theirs = semaphore(scene.victim(), 0);
          Call<Void> sleeper = scene.blocked(ours::decrement);
          scene.crash(
              () -> {
                Interrupted.in(theirs::decrement);
                assertThat(theirs.tryDecrement()).isFalse();
                assertThat(theirs.tryHold(Duration.ofMillis(2))).isEmpty();
              },
              Interrupted.cue(scene));
          assertThat(ours.read()).isEqualTo(state(0, 3, 1));
          ours.increment();
          sleeper.result();
        });
  }

  @Test
  void aRaisedMaximumServesEverySleeperOrNone() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 0);
          CountingSemaphore theirs = semaphore(scene.victim(), 0);
          Call<Void> first = scene.blocked(ours::decrement);
          Call<CountingSemaphore.Permit> second = scene.sleeper(ours::hold);
          scene.crash(() -> theirs.adjustMaximum(2));
          if (!scene.allOrNothing(ours.read(), state(0, 3, 2), state(0, 5, 0))) {
            ours.adjustMaximum(2);
          }
          first.result();
          second.result().close();
        });
  }

  @Test
  void aLoweredMaximumMovesTheValueWithIt() throws Exception {
    points.atEach(
        scene -> {
          CountingSemaphore ours = semaphore(scene.survivor(), 3);
          CountingSemaphore theirs = semaphore(scene.victim(), 3);
          scene.crash(
              () -> {
                Refused.with(Status.SEMAPHORE_AT_MAXIMUM, theirs::increment);
                assertThat(theirs.read()).isEqualTo(state(3, 3, 0));
                theirs.setMaximum(1);
              });
          scene.allOrNothing(ours.read(), state(3, 3, 0), state(1, 1, 0));
        });
  }
}
