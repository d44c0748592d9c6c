package dev.ppl.core.event;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Event;
import dev.ppl.Ppl;
import dev.ppl.Status;
import dev.ppl.Subscription;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class EventTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Event event = app.createEvent("e");
  private final BlockingQueue<Long> heard = new LinkedBlockingQueue<>();

  @Test
  void triggersWithoutARequestQueueWithTheirParametersUntilReset() throws Exception {
    assertThat(event.occurred()).isFalse();
    event.trigger();
    event.triggerOne(-5);
    event.trigger(6);
    assertThat(List.of(event.await(), event.await())).containsExactly(0L, -5L);
    assertThat(event.occurred()).isTrue();
    event.reset();
    assertThat(event.await(BRIEFLY)).isEmpty();
  }

  @Test
  void triggerGrantsEveryRequestAndTriggerOneTheOldest() throws Exception {
    Call<Long> oldest = Call.<Long>of(event::await).asleep();
    Call<Long> second = Call.<Long>of(event::await).asleep();
    event.enableAst(heard::add);
    Call<Long> third = Call.<Long>of(event::await).asleep();
    assertFails(Status.ELEMENT_IN_USE, event::delete);
    event.triggerOne(1);
    event.trigger(2);
    assertThat(List.of(oldest.result(), second.result(), heard.take(), third.result()))
        .containsExactly(1L, 2L, 2L, 2L);
    assertThat(event.occurred()).isFalse();
  }

  @Test
  void aFullApplicationStillGrantsAQueuedTriggerToANewAst() throws Exception {
    try (Sandbox other = new Sandbox()) {
      Application small = other.open(other.options().maxParticipants(2).size(1 << 20));
      Event lone = small.createEvent("lone");
      Event filler = small.createEvent("filler");
      lone.trigger(1);
      assertFails(
          Status.LIMIT_EXCEEDED, () -> LongStream.range(0, 1 << 20).forEach(filler::trigger));
      lone.enableAst(heard::add);
      assertThat(heard.take()).isEqualTo(1);
    }
  }

  @Test
  void anAstIsGrantedOnceAndReplacedByTheNext() throws Exception {
    event.enableAst(parameter -> heard.add(-parameter));
    app.createEvent("e").enableAst(heard::add);
    event.trigger(1);
    event.trigger(2);
    assertThat(heard.take()).isEqualTo(1);
    assertThat(event.occurred()).isTrue();
    event.enableAst(heard::add);
    assertThat(heard.take()).isEqualTo(2);
  }

  @Test
  void disableCancelsTheAstAndTheSignalOfThisParticipantOnly() throws Exception {
    sandbox.open().createEvent("e").enableAst(heard::add);
    event.enableAst(parameter -> heard.add(-parameter));
    event.enableSignal();
    event.disable();
    event.trigger(3);
    Ppl.checkSignals();
    assertThat(heard.take()).isEqualTo(3);
    assertThat(heard.poll(BRIEFLY.toMillis(), TimeUnit.MILLISECONDS)).isNull();
  }

  @Test
  void aSubscriptionDrainsTheQueueThenMissesNothingFromAnotherJvm() throws Exception {
    Event shared = event;
    event.trigger(0);
    event.triggerOne(1);
    try (Subscription subscription = event.subscribe(heard::add)) {
      sandbox.peer(joined -> LongStream.range(2, 20_000).forEach(shared::trigger)).join();
      for (long expected = 0; expected < 20_000; expected++) {
        assertThat(heard.take()).isEqualTo(expected);
      }
    }
    event.trigger();
    assertThat(event.occurred()).isTrue();
  }

  @Test
  void aGrantedSubscriptionCountsAsTheNewestRequest() throws Exception {
    try (Subscription first = event.subscribe(heard::add);
        Subscription second = event.subscribe(parameter -> heard.add(-parameter))) {
      LongStream.rangeClosed(1, 4).forEach(event::triggerOne);
      until(() -> heard.size() == 4);
      assertThat(heard).containsExactly(1L, -2L, 3L, -4L);
    }
  }

  @Test
  void astsOfSeveralEventsRunInTriggerOrderMayCallTheLibraryAndMayThrow() throws Exception {
    Event other = app.createEvent("other");
    Event echo = app.createEvent("echo");
    try (Subscription odd = other.subscribe(echo::trigger);
        Subscription even =
            event.subscribe(
                parameter -> {
                  echo.trigger(parameter);
                  if (parameter == 0) {
                    throw new IllegalStateException("this test's AST fails on purpose");
                  }
                })) {
      for (long i = 0; i < 2_000; i++) {
        (i % 2 == 0 ? event : other).trigger(i);
      }
      for (long i = 0; i < 2_000; i++) {
        assertThat(echo.await()).isEqualTo(i);
      }
    }
  }

  @Test
  void deletingAnEventLetsGoOfItsListenersInEveryParticipant() throws Exception {
    Event ours = app.createEvent("doomed");
    Event theirs = sandbox.open().createEvent("doomed");
    List<WeakReference<Object>> routines =
        List.of(
            weaklyKnown(ours::enableAst),
            weaklyKnown(theirs::enableAst),
            weaklyKnown(theirs::subscribe));
    ours.delete();
    Await.until(
        () -> {
          System.gc();
          return routines.stream().allMatch(routine -> routine.get() == null);
        });
  }

  private static WeakReference<Object> weaklyKnown(Consumer<Consumer<Long>> listen) {
    Consumer<Long> routine = new ArrayList<Long>()::add;
    listen.accept(routine);
    return new WeakReference<>(routine);
  }

  @Test
  void triggersGrantedToAParticipantThatDiesUncollectedReturnInOrder() throws Exception {
    Event shared = event;
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              try (Subscription subscription = shared.subscribe(Peer::say)) {
                Peer.say("subscribed");
                Peer.awaitCue();
              }
            });
    peer.expect("subscribed");
    peer.pause();
    event.triggerOne(1);
    event.trigger(2);
    event.enableAst(heard::add);
    event.trigger(3);
    assertThat(heard.take()).isEqualTo(3);
    assertThat(event.occurred()).isFalse();
    peer.kill();
    app.abnormalExit().await();
    assertThat(List.of(event.await(), event.await())).containsExactly(1L, 2L);
    assertThat(event.occurred()).as("the third reached someone").isFalse();
  }
}
