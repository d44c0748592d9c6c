package dev.ppl.core.wait;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Codec;
import dev.ppl.Element;
import dev.ppl.Signal;
import dev.ppl.SignalException;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.wait.Blocking.Blocked;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EveryWaitTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final Application other = sandbox.open();

  private static void assertNothingWasTaken(Blocked blocked) throws Exception {
    blocked.release().run();
    assertThat(blocked.attempt().within(Duration.ZERO)).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void aTimeOutTakesNothingWithIt(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    assertThat(blocked.attempt().within(Duration.ofSeconds(Long.MIN_VALUE))).isFalse();
    long start = System.nanoTime();
    assertThat(blocked.attempt().within(BRIEFLY)).isFalse();
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(BRIEFLY);
    assertNothingWasTaken(blocked);
  }

  @ParameterizedTest
  @EnumSource
  void anInterruptTakesNothingWithIt(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    Call<Boolean> call = Call.of(blocked::await).asleep();
    call.interrupt();
    assertThatThrownBy(call::result).isInstanceOf(InterruptedException.class);
    Thread.currentThread().interrupt();
    assertThatThrownBy(blocked::await).isInstanceOf(InterruptedException.class);
    assertNothingWasTaken(blocked);
  }

  @ParameterizedTest
  @EnumSource
  void aSignalIsRaisedOutOfItAndTakesNothingWithIt(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    Call<Boolean> call =
        Call.of(
                () -> {
                  app.createEvent("alarm").enableSignal(7);
                  return blocked.await();
                })
            .asleep();
    other.createEvent("alarm").trigger(8);
    assertThatThrownBy(call::result)
        .isInstanceOfSatisfying(
            SignalException.class, e -> assertThat(e.signal()).isEqualTo(new Signal<>(7, 8L)));
    assertNothingWasTaken(blocked);
  }

  @ParameterizedTest
  @EnumSource
  void itGoesOnAfterAHandlerThatReturns(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    BlockingQueue<Thread> threads = new LinkedBlockingQueue<>();
    Call<Boolean> call =
        Call.of(
                () -> {
                  threads.add(Thread.currentThread());
                  app.createEvent("alarm")
                      .enableSignal(0, signal -> threads.add(Thread.currentThread()));
                  return blocked.await();
                })
            .asleep();
    other.createEvent("alarm").trigger();
    assertThat(threads.take()).isSameAs(threads.take());
    call.asleep();
    blocked.release().run();
    assertThat(call.result()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void closingEndsIt(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    Call<Boolean> call = Call.of(blocked::await).asleep();
    app.close();
    assertFails(Status.CLOSED, call::result);
    assertFails(Status.CLOSED, blocked::await);
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"EXIT_EVENT", "WAIT_FOR"})
  void timeOutsAndInterruptsWorkWhileAPeerIsPausedHoldingTheLatch(Blocking kind) throws Exception {
    Blocked blocked = kind.prepare(app, other);
    Element element = app.find("x", Element.class).orElseThrow();
    Call<Boolean> earlier = Call.of(blocked::await).asleep();
    assertFails(Status.ELEMENT_IN_USE, element::delete);
    int latch = CellLayout.cell(element.id()) + CellLayout.LATCH;
    try (Transaction paused =
        ((ApplicationImpl) other)
            .context()
            .store()
            .begin(((ApplicationImpl) other).context().beginCall(null), latch)) {
      earlier.interrupt();
      assertThatThrownBy(earlier::result).isInstanceOf(InterruptedException.class);
      assertThat(blocked.attempt().within(BRIEFLY)).isFalse();
      assertThat(blocked.attempt().within(Duration.ZERO)).isFalse();
      Call<Boolean> later = Call.of(blocked::await);
      // A barrier's arrivals take no latch, so two at once would rightly fill its quorum of 2.
      if (kind != Blocking.BARRIER) {
        assertThat(blocked.attempt().within(Duration.ZERO)).isFalse();
      }
      later.interrupt();
      assertThatThrownBy(later::result).isInstanceOf(InterruptedException.class);
    }
    assertNothingWasTaken(blocked);
  }

  @Test
  void callsThatDoNotWaitWorkWithTheInterruptFlagSetAndLeaveItSet() {
    Thread.currentThread().interrupt();
    try (Application third = sandbox.open()) {
      Zone zone = third.createZone("z", ZoneOptions.firstFit());
      zone.free(zone.allocate(1 << 21));
      assertThat(third.createMailbox("m", 64).asQueue(Codec.utf8()).offer("text")).isTrue();
      zone.delete();
    }
    assertThat(Thread.interrupted()).isTrue();
  }
}
