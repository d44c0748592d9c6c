package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.assertFails;
import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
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
import dev.ppl.core.element.NameLayout;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.testing.Call;
import dev.ppl.shm.Region;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DirectoryCrashTest {
  /** Takes two nodes. */
  private static final String NAME = "a name that is too long for one node of the heap";

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private enum Kind {
    BARRIER,
    SEMAPHORE,
    SPIN_LOCK,
    EVENT,
    GATE,
    WORK_QUEUE,
    MAILBOX,
    ZONE
  }

  private static Element create(Application application, Kind kind, String name) {
    return switch (kind) {
      case BARRIER -> application.createBarrier(name, 1);
      case SEMAPHORE -> application.createSemaphore(name, 2);
      case SPIN_LOCK -> application.createSpinLock(name);
      case EVENT -> application.createEvent(name);
      case GATE -> application.createGate(name, 1, 1, Gate.Mode.ONCE_EACH);
      case WORK_QUEUE -> application.createWorkQueue(name);
      case MAILBOX -> application.createMailbox(name, 64);
      case ZONE -> application.createZone(name, ZoneOptions.firstFit().initialSize(256));
    };
  }

  /** Checks that an element works, and leaves contents in it where it can have any. */
  private static void use(Element element) throws Exception {
    if (element instanceof Barrier barrier) {
      barrier.await(ZERO);
    } else if (element instanceof CountingSemaphore semaphore) {
      semaphore.tryHold(ZERO).orElseThrow().close();
    } else if (element instanceof SpinLock lock) {
      assertThat(lock.trySeize()).isTrue();
      lock.release();
    } else if (element instanceof Event event) {
      event.trigger(1);
      event.trigger(1);
      assertThat(event.await(ZERO)).contains(1L);
    } else if (element instanceof Gate gate) {
      gate.post();
      gate.post();
      assertThat(gate.await(ZERO)).isTrue();
    } else if (element instanceof WorkQueue queue) {
      queue.insert(1);
      queue.insert(1);
      assertThat(queue.tryRemove()).hasValue(1);
    } else if (element instanceof Mailbox mailbox) {
      assertThat(mailbox.trySend(new byte[1], ZERO)).isTrue();
    } else {
      assertThat(((Zone) element).allocate(8)).isPositive();
    }
  }

  private static boolean exists(CrashRun run, String name) {
    return run.survivor().find(name, Element.class).isPresent();
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void anElementIsCreatedWholeOrLeavesNothing(Kind kind) throws Exception {
    points.atEach(
        run -> {
          run.survivor();
          Application victim = run.victim();
          run.crash(() -> create(victim, kind, NAME));
          boolean existed = run.allOrNothing(exists(run, NAME), false, true);
          Element element = create(run.survivor(), kind, NAME);
          assertThat(element.created()).isEqualTo(!existed);
          use(element);
        });
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void anElementIsDeletedWithItsContentsOrStaysUsable(Kind kind) throws Exception {
    points.atEach(
        run -> {
          Element ours = create(run.survivor(), kind, NAME);
          use(ours);
          run.crash(create(run.victim(), kind, NAME)::delete);
          if (run.allOrNothing(exists(run, NAME), true, false)) {
            assertFails(Status.NO_SUCH_ELEMENT, () -> use(ours));
            use(create(run.survivor(), kind, NAME));
          } else {
            use(ours);
          }
        });
  }

  @Test
  void aSurvivorReusesTheNameAndTheCellBeforeTheDeleterIsRecovered() throws Exception {
    points.atEach(
        run -> {
          Element old = create(run.survivor(), Kind.MAILBOX, NAME);
          AtomicReference<Element> renewed = new AtomicReference<>();
          run.crash(
              create(run.victim(), Kind.MAILBOX, NAME)::delete,
              () -> renewed.set(create(run.survivor(), Kind.MAILBOX, NAME)));
          run.allOrNothing(renewed.get().equals(old), true, false);
          use(renewed.get());
        });
  }

  @Test
  void aCreationInAReusedCellBesideASurvivorsLeavesBothWhole() throws Exception {
    points.atEach(
        run -> {
          create(run.survivor(), Kind.SEMAPHORE, NAME).delete();
          Application victim = run.victim();
          run.crash(
              () -> create(victim, Kind.BARRIER, NAME),
              () -> use(create(run.survivor(), Kind.EVENT, "other")));
          run.allOrNothing(exists(run, NAME), false, true);
          assertThat(run.survivor().createEvent("other").occurred()).isTrue();
          assertThat(run.survivor().createBarrier(NAME).await(ZERO)).isZero();
        });
  }

  @Test
  void aHashChainKeepsItsOtherElements() throws Exception {
    ControlLayout layout = new ControlLayout(6, 1 << 20);
    int bucket = layout.bucket(NameLayout.hash("n0", false));
    List<String> names =
        IntStream.iterate(0, number -> number + 1)
            .mapToObj(number -> "n" + number)
            .filter(name -> layout.bucket(NameLayout.hash(name, false)) == bucket)
            .limit(4)
            .toList();
    points.atEach(
        run -> {
          names.subList(0, 3).forEach(run.survivor()::createEvent);
          Application victim = run.victim();
          run.crash(
              () -> {
                victim.createEvent(names.get(1)).delete();
                victim.createEvent(names.get(3));
              });
          assertThat(exists(run, names.get(0)) && exists(run, names.get(2))).isTrue();
        });
  }

  @Test
  void findingAndARefusedDeletionChangeNothing() throws Exception {
    points.atEach(
        run -> {
          Event ours = run.survivor().createEvent(null);
          Call<Long> sleeper = run.sleeper(ours::await);
          Application victim = run.victim();
          run.crash(
              () -> {
                assertThat(victim.find(NAME, Event.class)).isEmpty();
                Refused.with(Status.ELEMENT_IN_USE, victim.element(ours.id(), Event.class)::delete);
              });
          ours.trigger(1);
          assertThat(sleeper.result()).isEqualTo(1);
        });
  }

  @Test
  void aHeapThatGrowsForANewElementStaysWhole() throws Exception {
    points.atEach(
        run -> {
          Region memory = run.survivor().context().store().memory();
          long reserved = memory.getLong(ControlLayout.RESERVED);
          while (memory.getLong(ControlLayout.HEAP_TOP) < reserved) {
            run.survivor().createEvent(null);
          }
          Application victim = run.victim();
          run.crash(() -> victim.createEvent(NAME));
          run.allOrNothing(exists(run, NAME), false, true);
          use(run.survivor().createEvent(NAME));
          assertThat(memory.getLong(ControlLayout.RESERVED)).isGreaterThan(reserved);
        });
  }
}
