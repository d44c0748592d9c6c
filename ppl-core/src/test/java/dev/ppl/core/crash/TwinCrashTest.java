package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.assertFails;
import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Event;
import dev.ppl.Gate;
import dev.ppl.Mailbox;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.crash.CrashPoints.Twins;
import dev.ppl.core.testing.Call;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The victim dies with two of its threads inside the same operation. */
@Tag("slow")
class TwinCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  @Test
  void twoArrivalsAtABarrierAreWithdrawnAndASurvivorsIsNot() throws Exception {
    points.atEachWithTwin(
        true,
        run -> {
          Barrier ours = run.survivor().createBarrier("b", 4);
          Barrier theirs = run.victim().createBarrier("b");
          giveTwoArrivalNodes(run);
          Call<Long> sleeper = run.sleeper(ours::await);
          return new Twins(
              theirs::await,
              () -> {
                assertThat(ours.read()).isEqualTo(new Barrier.State(4, 1));
                ours.adjustQuorum(-3);
                assertThat(sleeper.result()).isZero();
              });
        });
  }

  /** Otherwise the first arrivals would take turns at the latch that adds nodes. */
  private static void giveTwoArrivalNodes(CrashRun run) throws Exception {
    Barrier earlier = run.victim().createBarrier("earlier", 3);
    List<Call<Long>> both =
        List.of(run.victim.sleeper(earlier::await), run.victim.sleeper(earlier::await));
    earlier.await();
    for (Call<Long> each : both) {
      each.result();
    }
  }

  @Test
  void twoPermitsComeBack() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          CountingSemaphore ours = run.survivor().createSemaphore("s", 1);
          CountingSemaphore theirs = run.victim().createSemaphore("s");
          return new Twins(
              () -> theirs.hold().close(),
              () -> assertThat(ours.read()).isEqualTo(new CountingSemaphore.State(1, 1, 0)));
        });
  }

  @Test
  void aContendedLockIsFreed() throws Exception {
    points.atEachWithTwin(
        true,
        run -> {
          SpinLock ours = run.survivor().createSpinLock("l");
          SpinLock theirs = run.victim().createSpinLock("l");
          return new Twins(
              () -> {
                theirs.seize();
                theirs.release();
              },
              () -> assertThat(ours.trySeize()).isTrue());
        });
  }

  @Test
  void twoTriggersReachASubscriberAndASleeperAlike() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          Event ours = run.survivor().createEvent("e");
          Event theirs = run.victim().createEvent("e");
          BlockingQueue<Long> heard = new LinkedBlockingQueue<>();
          ours.subscribe(heard::add);
          Call<Long> sleeper = run.sleeper(ours::await);
          return new Twins(
              () -> theirs.trigger(1),
              () -> {
                ours.trigger(2);
                List<Long> all = new ArrayList<>();
                do {
                  all.add(heard.take());
                } while (!all.contains(2L));
                assertThat(all)
                    .isIn(List.of(2L), List.of(1L, 2L), List.of(1L, 1L, 2L))
                    .startsWith(sleeper.result());
              });
        });
  }

  @Test
  void twoWaitersAtAGateAreNotCounted() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          Gate ours = run.survivor().createGate("g", 0, 3, Gate.Mode.REPEATS_COUNT);
          Gate theirs = run.victim().find("g", Gate.class).orElseThrow();
          return new Twins(
              () -> theirs.await(ZERO),
              () -> {
                assertThat(ours.await(ZERO)).isFalse();
                ours.delete();
              });
        });
  }

  @Test
  void twoClaimedItemsReturn() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          WorkQueue ours = run.survivor().createWorkQueue("q");
          WorkQueue theirs = run.victim().createWorkQueue("q");
          ours.insert(1, 1);
          ours.insert(2, 2);
          return new Twins(
              theirs::claim,
              () -> assertThat(List.of(ours.remove(), ours.remove())).containsExactly(2L, 1L));
        });
  }

  @Test
  void twoMessagesArriveWholeOrNotAtAll() throws Exception {
    byte[] message = "a message of several words".getBytes(StandardCharsets.UTF_8);
    points.atEachWithTwin(
        true,
        run -> {
          Mailbox ours = run.survivor().createMailbox("m", 256);
          Mailbox theirs = run.victim().createMailbox("m", 256);
          theirs.send(message);
          return new Twins(
              () -> theirs.send(message),
              () -> {
                ours.send(new byte[0]);
                int count = 0;
                for (byte[] next = ours.receive(); next.length > 0; next = ours.receive()) {
                  assertThat(next).isEqualTo(message);
                  count++;
                }
                assertThat(count).isBetween(1, 3);
              });
        });
  }

  @Test
  void twoAllocationsLeaveTheZoneSound() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          Zone ours = run.survivor().createZone("z", ZoneOptions.firstFit().initialSize(4096));
          Zone theirs = run.victim().find("z", Zone.class).orElseThrow();
          theirs.read();
          return new Twins(
              () -> theirs.free(theirs.allocate(8)),
              () -> assertThat(ours.read().blocks()).isBetween(0L, 2L));
        });
  }

  @Test
  void aSectionThatTwoThreadsOpenAndCloseGoes() throws Exception {
    points.atEachWithTwin(
        false,
        run -> {
          Application ours = run.survivor();
          Application theirs = run.victim();
          return new Twins(
              () -> theirs.createSharedMemory("s", 64).close(),
              () -> assertFails(Status.NO_SUCH_SECTION, () -> ours.createSharedMemory("s", 0)));
        });
  }
}
