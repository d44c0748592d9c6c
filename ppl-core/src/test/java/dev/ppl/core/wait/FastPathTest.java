package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.Element;
import dev.ppl.Mailbox;
import dev.ppl.SpinLock;
import dev.ppl.Team;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FastPathTest {
  private static final int CALLS = 20_000;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  /** Allows less than one byte for each call: enough for one-off work, but not for an object. */
  private static void assertAllocatesNothing(Call.Action action) throws Exception {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = 0;
    for (int pass = 0; pass < 2; pass++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int i = 0; i < CALLS; i++) {
        action.run();
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertThat(allocated).isLessThan(CALLS);
  }

  @Test
  void uncontendedCallsAllocateNothingAndWakeNobody() throws Exception {
    Barrier barrier = app.createBarrier("b");
    SpinLock lock = app.createSpinLock("l");
    CountingSemaphore semaphore = app.createSemaphore("s");
    Mailbox mailbox = app.createMailbox("m", 1000);
    ByteBuffer message = ByteBuffer.allocate(64);
    assertAllocatesNothing(
        () -> {
          barrier.await();
          lock.seize();
          lock.release();
          semaphore.decrement();
          semaphore.increment();
          mailbox.send(message.clear());
          mailbox.receive(message.clear());
        });
    for (Element element : List.of(barrier, lock, semaphore, mailbox)) {
      long eventCount = (long) CellLayout.cell(element.id()) + CellLayout.EVENT_COUNT;
      assertThat(((ApplicationImpl) app).context().store().memory().getLong(eventCount))
          .as("%s", element)
          .isZero();
    }
  }

  @Test
  void aTeamsCollectivesOfNumbersAllocateNothing() throws Exception {
    Call<Void> partner =
        Call.run(
            () -> {
              Team team = app.joinTeam("t", 2);
              for (int i = 0; i < 2 * CALLS; i++) {
                awaitAndReduce(team);
              }
            });
    Team team = app.joinTeam("t", 2);
    assertAllocatesNothing(() -> awaitAndReduce(team));
    partner.result();
  }

  @Test
  void aTeamsMembersSleepAndWakeEachOtherWithoutAllocating() throws Exception {
    Call<Long> partner = Call.of(this::leastBytesOfRoundsWithSleeps);
    assertThat(leastBytesOfRoundsWithSleeps()).isZero();
    assertThat(partner.result()).isZero();
  }

  /** The members take turns to be late, by longer than the other one yields. */
  private long leastBytesOfRoundsWithSleeps() throws InterruptedException {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Team team = app.joinTeam("t", 2);
    long least = Long.MAX_VALUE;
    for (int pass = 0; pass < 25; pass++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (int late = 0; late < 2; late++) {
        LockSupport.parkNanos(team.rank() == late ? 5_000_000 : 0);
        team.await();
      }
      // The portable back end's own threads take a tenth of a second to settle into their sleeps.
      if (pass >= 15) {
        least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
      }
    }
    return least;
  }

  private static void awaitAndReduce(Team team) throws InterruptedException {
    team.await();
    team.allReduce(0.5, Team.Op.MAX);
  }

  @Test
  void waitingAllocatesNothing() throws Exception {
    Barrier barrier = app.createBarrier("b", 2);
    CountingSemaphore semaphore = app.createSemaphore("s", 1, 0);
    Call<Void> partner =
        Call.run(
            () -> {
              for (int i = 0; i < 2 * CALLS; i++) {
                barrier.await();
                semaphore.increment();
              }
            });
    assertAllocatesNothing(
        () -> {
          barrier.await();
          semaphore.decrement();
        });
    partner.result();
  }
}
