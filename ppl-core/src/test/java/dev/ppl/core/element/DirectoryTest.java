package dev.ppl.core.element;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.Codec;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DirectoryTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private static final Codec<Element> HANDLES = Codec.serializable(Element.class);

  enum Sample {
    BARRIER,
    SEMAPHORE,
    LOCK,
    EVENT,
    GATE,
    QUEUE,
    MAILBOX,
    ZONE;

    Element create(Application app, String name) {
      return switch (this) {
        case BARRIER -> app.createBarrier(name);
        case SEMAPHORE -> app.createSemaphore(name);
        case LOCK -> app.createSpinLock(name);
        case EVENT -> app.createEvent(name);
        case GATE -> app.createGate(name, 0, 1, Gate.Mode.ONCE_EACH);
        case QUEUE -> app.createWorkQueue(name);
        case MAILBOX -> app.createMailbox(name, 64);
        case ZONE -> app.createZone(name, ZoneOptions.firstFit());
      };
    }

    void use(Element element) throws InterruptedException {
      switch (this) {
        case BARRIER -> ((Barrier) element).await();
        case SEMAPHORE -> {
          ((CountingSemaphore) element).decrement();
          ((CountingSemaphore) element).increment();
        }
        case LOCK -> {
          ((SpinLock) element).seize();
          ((SpinLock) element).release();
        }
        case EVENT -> ((Event) element).trigger();
        case GATE -> ((Gate) element).await();
        case QUEUE -> ((WorkQueue) element).insert(1);
        case MAILBOX -> ((Mailbox) element).send(new byte[1]);
        case ZONE -> ((Zone) element).allocate(1);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void staleHandlesFailEvenWhenTheNameAndTheCellAreReused(Sample kind) throws Exception {
    Application app = sandbox.open();
    Element old = kind.create(app, "x");
    Element theirs = sandbox.open().element(old.id(), Element.class);
    kind.use(theirs);
    byte[] serialized = HANDLES.encode(old);
    old.delete();
    for (Sample next : Sample.values()) {
      Element reused = next.create(app, "x");
      assertThat(CellLayout.cell(reused.id())).isEqualTo(CellLayout.cell(old.id()));
      assertFails(Status.NO_SUCH_ELEMENT, () -> kind.use(old));
      assertFails(Status.NO_SUCH_ELEMENT, () -> kind.use(theirs));
      assertFails(Status.NO_SUCH_ELEMENT, theirs::delete);
      assertFails(Status.NO_SUCH_ELEMENT, () -> app.element(old.id(), Element.class));
      assertFails(Status.NO_SUCH_ELEMENT, () -> HANDLES.decode(serialized));
      next.use(reused);
      reused.delete();
    }
  }

  @ParameterizedTest
  @EnumSource
  void handlesFailOnceTheirParticipantHasClosed(Sample kind) throws Exception {
    Application keeper = sandbox.open();
    Application app = sandbox.open();
    Element element = kind.create(app, "x");
    kind.use(element);
    app.close();
    assertFails(Status.CLOSED, () -> kind.use(element));
    assertFails(Status.CLOSED, element::delete);
    assertFails(Status.CLOSED, () -> kind.create(app, "y"));
    kind.use(keeper.find("x", Element.class).orElseThrow());
  }

  @Test
  void creatingAnExistingNameReturnsThatElementUnchanged() {
    Application app = sandbox.open();
    Barrier first = app.createBarrier("b", 3);
    Barrier second = sandbox.open().createBarrier("b", 5);
    assertThat(List.of(first.created(), second.created())).containsExactly(true, false);
    assertThat(second).isEqualTo(first);
    assertThat(second.read().quorum()).isEqualTo(3);
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> app.createEvent("b"));
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> app.find("b", Event.class));
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> app.element(first.id(), Event.class));
    assertThat(app.find("B", Element.class)).isEmpty();
  }

  @Test
  void namesAreAnyTextOfOneTo255Bytes() {
    Application app = sandbox.open();
    for (String name : List.of("../../etc", "a\0b", " ", "😀", "é".repeat(127) + "x")) {
      assertThat(app.element(app.createEvent(name).id(), Event.class).name()).hasValue(name);
      assertThat(app.find(name, Event.class)).isPresent();
    }
    for (String name : List.of("", "é".repeat(128), "😀".substring(1))) {
      assertThatIllegalArgumentException().isThrownBy(() -> app.createEvent(name));
    }
  }

  @Test
  void anonymousElementsAreFoundByIdAndNoOtherNumberIs() {
    Application app = sandbox.open();
    Event event = app.createEvent(null);
    assertThat(app.createEvent(null)).isNotEqualTo(event);
    assertThat(app.element(event.id(), Event.class).name()).isEmpty();
    new Random(1)
        .longs(1_000)
        .forEach(id -> assertFails(Status.NO_SUCH_ELEMENT, () -> app.element(id, Element.class)));
    for (long id : new long[] {0, -event.id(), event.id() + (1 << 23), event.id() + 100}) {
      assertFails(Status.NO_SUCH_ELEMENT, () -> app.element(id, Element.class));
    }
  }

  @Test
  void aHandleMeansNothingOutsideItsApplication() {
    byte[] serialized;
    try (Application app = sandbox.open()) {
      serialized = HANDLES.encode(app.createEvent("e"));
    }
    sandbox.open().createEvent("e");
    assertFails(Status.NO_SUCH_APPLICATION, () -> HANDLES.decode(serialized));
  }

  @Test
  @Tag("slow")
  void theDefaultSizeStartsSmallAndHoldsAHundredThousandElements() throws Exception {
    Application app = sandbox.open();
    if (Platforms.current().name().equals("native")) {
      assertThat(Files.size(sandbox.files().get(0))).isLessThanOrEqualTo(2 << 20);
    }
    String padding = "x".repeat(100);
    for (int i = 0; i < 100_000; i++) {
      app.createSpinLock(padding + i);
    }
    assertThat(sandbox.open().find(padding + 99_999, SpinLock.class)).isPresent();
  }

  @Test
  void aFullApplicationNamesTheOptionAndCanStillWaitAndDelete() throws Exception {
    Application app = sandbox.open(sandbox.options().size(1 << 20));
    Barrier barrier = app.createBarrier("b", 2);
    List<Event> events = new ArrayList<>();
    assertFails(
            Status.LIMIT_EXCEEDED,
            () -> IntStream.range(0, 1 << 20).forEach(i -> events.add(app.createEvent("e" + i))))
        .hasMessageContaining("ApplicationOptions.size");
    if (Platforms.current().name().equals("native")) {
      // The 256 slots' notification boards come on top. The portable back end's file is sparse.
      assertThat(Files.size(sandbox.files().get(0))).isLessThanOrEqualTo((1 << 20) + 256 * 256);
    }
    Call<Long> waiter = Call.of(barrier::await).asleep();
    assertThat(barrier.await()).isEqualTo(waiter.result());
    events.forEach(Event::delete);
    // The participant keeps the nodes of its two arrivals, which take the room of one event.
    for (int i = 0; i < events.size() - 1; i++) {
      assertThat(app.createEvent("e" + i).created()).isTrue();
    }
  }
}
