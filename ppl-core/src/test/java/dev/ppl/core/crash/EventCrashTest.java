package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Event;
import dev.ppl.core.testing.Call;
import dev.ppl.core.wait.ThreadWaitState;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventCrashTest {
  private static final long LARGEST_IN_WORD = (1 << 29) - 1;

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static Event event(Application application) {
    return application.createEvent("e");
  }

  private static List<Long> drain(Event event) throws InterruptedException {
    List<Long> queued = new ArrayList<>();
    while (event.occurred()) {
      queued.add(event.await());
    }
    return queued;
  }

  @ParameterizedTest
  @ValueSource(longs = {0, LARGEST_IN_WORD, LARGEST_IN_WORD + 1, -1})
  void aLoneTriggerIsQueuedOnceOrNotAtAll(long parameter) throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          run.crash(() -> theirs.trigger(parameter));
          ours.trigger(2);
          run.allOrNothing(drain(ours), List.of(2L), List.of(parameter, 2L));
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLoneTriggerIsTakenOrStays(boolean wordIsShut) throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          ours.trigger(1);
          if (wordIsShut) {
            // It takes the latch, and leaves reopening the word to the next call.
            ours.disable();
          }
          run.crash(event(run.victim())::await);
          ours.trigger(2);
          run.allOrNothing(drain(ours), List.of(1L, 2L), List.of(2L));
        });
  }

  @Test
  void aLoneTriggerIsResetOrStays() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          ours.trigger(1);
          run.crash(event(run.victim())::reset);
          ours.trigger(2);
          run.allOrNothing(drain(ours), List.of(1L, 2L), List.of(2L));
        });
  }

  @Test
  void aLoneTriggerThatADyingListenerMovesToTheQueueIsCollectedOrStays() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          ours.trigger(1);
          BlockingQueue<Long> ast = new LinkedBlockingQueue<>();
          run.crash(() -> theirs.enableAst(ast::add));
          ours.trigger(2);
          List<Long> left = drain(ours);
          assertThat(left).isIn(List.of(1L, 2L), List.of(2L));
          assertThat(ast).doesNotContainAnyElementsOf(left);
        });
  }

  @Test
  void aLoneTriggerOutlastsADeletionThatIsCutShort() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          ours.trigger(1);
          run.crash(event(run.victim())::delete);
          Event next = event(run.survivor());
          next.trigger(2);
          run.allOrNothing(
              List.of(next.created(), drain(next)),
              List.of(false, List.of(1L, 2L)),
              List.of(true, List.of(2L)));
        });
  }

  @Test
  void aTriggerIsQueuedOnceOrNotAtAll() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          ours.trigger(1);
          run.crash(() -> theirs.trigger(2));
          run.allOrNothing(drain(ours), List.of(1L), List.of(1L, 2L));
        });
  }

  @Test
  @Tag("slow")
  void aTriggerReachesEveryAwaitAstAndSubscriptionOrNone() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          BlockingQueue<Long> ast = new LinkedBlockingQueue<>();
          BlockingQueue<Long> subscription = new LinkedBlockingQueue<>();
          Call<Long> first = run.sleeper(ours::await);
          ours.enableAst(ast::add);
          ours.subscribe(subscription::add);
          Call<Long> last = run.sleeper(ours::await);
          run.crash(() -> theirs.trigger(1));
          ours.trigger(2);
          List<Long> heard =
              List.of(first.result(), ast.take(), subscription.take(), last.result());
          if (run.allOrNothing(heard, List.of(2L, 2L, 2L, 2L), List.of(1L, 1L, 1L, 1L))) {
            assertThat(subscription.take()).isEqualTo(2);
          }
          assertThat(ours.occurred()).isFalse();
        });
  }

  @Test
  void anAstThatWasServedRunsWithoutAnyFurtherTrigger() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          BlockingQueue<Long> ast = new LinkedBlockingQueue<>();
          ours.enableAst(ast::add);
          run.crash(() -> theirs.triggerOne(1));
          ours.triggerOne(2);
          run.allOrNothing(
              List.of(ast.take(), drain(ours)), List.of(2L, List.of()), List.of(1L, List.of(2L)));
        });
  }

  @Test
  void aTriggerForOneServesOnlyTheOldestEvenWhenASurvivorHasToFinishIt() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          Call<Long> first = run.sleeper(ours::await);
          Call<Long> second = run.sleeper(ours::await);
          run.crash(() -> theirs.triggerOne(1), () -> ours.trigger(2));
          run.allOrNothing(first.result(), 2L, 1L);
          assertThat(second.result()).isEqualTo(2);
        });
  }

  @Test
  void aQueuedTriggerIsTakenOrStays() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          ours.trigger(1);
          ours.trigger(2);
          run.crash(event(run.victim())::await);
          run.allOrNothing(drain(ours), List.of(1L, 2L), List.of(2L));
        });
  }

  @Test
  void aTriggerServedToADyingWaiterReturnsToTheHeadUnlessItWasCollected() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          run.crash(
              event(run.victim())::await,
              () -> {
                ours.triggerOne(1);
                ours.triggerOne(2);
              });
          assertThat(drain(ours)).isEqualTo(run.completed() ? List.of(2L) : List.of(1L, 2L));
        });
  }

  @Test
  void aBroadcastThatASurvivorGotIsNotQueuedAgainForADeadWaiter() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Call<Long> sleeper = run.sleeper(ours::await);
          run.crash(event(run.victim())::await, () -> ours.trigger(1));
          assertThat(sleeper.result()).isEqualTo(1);
          assertThat(drain(ours)).isEmpty();
        });
  }

  @Test
  void requestsThatAreBeingMadeOrWithdrawnSwallowNoLaterTrigger() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          run.crash(
              () -> {
                Interrupted.in(theirs::await);
                theirs.enableAst(parameter -> {});
                theirs.enableAst(parameter -> {});
                theirs.enableSignal();
                theirs.disable();
                theirs.subscribe(parameter -> {}).close();
              },
              Interrupted.onSleep(run));
          ours.triggerOne(1);
          assertThat(drain(ours)).containsExactly(1L);
        });
  }

  @Test
  @Tag("slow")
  void whatADyingSubscriberHasNotCollectedStaysInOrder() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          Event theirs = event(run.victim());
          ours.trigger(1);
          ours.trigger(2);
          run.crash(() -> theirs.subscribe(parameter -> {}));
          assertThat(drain(ours)).isIn(List.of(1L, 2L), List.of(2L), List.of());
        });
  }

  @Test
  void aSignalIsCollectedOrItsTriggerReturns() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          AtomicInteger handled = new AtomicInteger();
          event(run.victim()).enableSignal(0, signal -> handled.incrementAndGet());
          until(run.victim.platform.sleep::hasDeafSleeper);
          ours.trigger(1);
          if (run.throwsError()) {
            // The victim lives on, so the signal is still its own, and the next check raises it.
            run.crash(ThreadWaitState::checkSignals, ThreadWaitState::checkSignals);
            assertThat(handled).hasValue(1);
            assertThat(drain(ours)).isEmpty();
          } else {
            run.crash(ThreadWaitState::checkSignals);
            run.allOrNothing(drain(ours), List.of(1L), List.of());
          }
        });
  }

  @Test
  void aResetDiscardsEveryTriggerOrNone() throws Exception {
    points.atEach(
        run -> {
          Event ours = event(run.survivor());
          ours.trigger(1);
          ours.trigger(2);
          run.crash(event(run.victim())::reset);
          run.allOrNothing(drain(ours), List.of(1L, 2L), List.of());
        });
  }
}
