package dev.ppl.core.crash;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Barrier;
import dev.ppl.Mailbox;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.testing.Call;
import java.time.Duration;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A participation closes while one of its threads is anywhere in a call that wakes a peer. */
@Tag("slow")
class CloseRaceTest {
  private interface Race {
    /** Returns the victim's call, and what must let the survivor's sleeper go on in any case. */
    CrashPoints.Twins prepare(CrashRun run) throws Exception;
  }

  private static void check(Race race) throws Exception {
    boolean more = true;
    for (int accesses = 0; more; accesses++) {
      try (CrashRun run = new CrashRun(Fault.DEATH, 0, CrashRun.NO_SECOND_DEATH)) {
        CrashPoints.Twins calls = race.prepare(run);
        run.releaseWatchers();
        SimulatedProcess process = run.victim.platform.process;
        SteppedThread waker = new SteppedThread(process, () -> ignoreClosed(calls.operation()));
        more = waker.advance(accesses);
        ControlFile control = run.survivor().context().control();
        int liveness = ControlLayout.livenessRecord(run.victim().context().roster().slot());
        SteppedThread closer = new SteppedThread(process, run.victim()::close);
        // The closer gets past its last wake-up of everyone, unless it waits for the other thread.
        while (control.file().isLivenessLocked(liveness, 1) && closer.advanceWrites(1)) {
          Thread.onSpinWait();
        }
        Thread.sleep(10); // The sleeper goes back to sleep.
        waker.advanceWrites(1);
        closer.advanceWrites(Integer.MAX_VALUE);
        Call<Void> closed = closer.release();
        waker.release().result();
        closed.result();
        calls.check().run();
        run.finish();
      } catch (Exception failure) {
        throw new AssertionError(
            "closed after " + accesses + " accesses of the other thread", failure);
      }
    }
  }

  private static void ignoreClosed(Call.Action call) throws Exception {
    try {
      call.run();
    } catch (PplException failure) {
      assertThat(failure.status()).isEqualTo(Status.CLOSED);
    }
  }

  @Test
  void aCheckOnALatchHolderThatTheCloseOvertakesFailsAsClosed() throws Exception {
    try (CrashRun run = new CrashRun(Fault.DEATH, 0, CrashRun.NO_SECOND_DEATH)) {
      run.releaseWatchers();
      Roster roster = run.victim().context().roster();
      Member holder = roster.find(run.survivor().index());

      run.victim().close();

      assertFails(Status.CLOSED, () -> roster.isRunning(holder));
      run.finish();
    }
  }

  @Test
  void aReceiverIsWokenByTheNextSend() throws Exception {
    check(
        run -> {
          Mailbox ours = run.survivor().createMailbox("m", 64);
          Mailbox theirs = run.victim().createMailbox("m", 64);
          theirs.tryReceive(Duration.ZERO);
          Call<Void> receiver =
              run.blocked(
                  () -> {
                    while (ours.receive().length == 0) {
                      Thread.onSpinWait();
                    }
                  });
          return new CrashPoints.Twins(
              () -> theirs.send(new byte[0]),
              () -> {
                ours.send(new byte[1]);
                receiver.result();
              });
        });
  }

  @Test
  void aWaiterAtABarrierWhoseRoundHasEndedIsWoken() throws Exception {
    check(
        run -> {
          Barrier ours = run.survivor().createBarrier("b", 2);
          Call<Long> waiter = run.sleeper(ours::await);
          return new CrashPoints.Twins(
              run.victim().createBarrier("b")::await,
              () -> {
                if (ours.read().waiters() == 1) {
                  ours.await();
                }
                assertThat(waiter.result()).isZero();
              });
        });
  }

  @ParameterizedTest
  @EnumSource
  @SuppressWarnings("LockNotBeforeTry") // closing releases it
  void aLockThatWasBeingTakenOrReleasedIsFreeAfterwards(MutexCrashTest.Kind kind) throws Exception {
    check(
        run -> {
          Lock theirs = kind.of(run.victim());
          return new CrashPoints.Twins(
              () -> {
                theirs.lock();
                theirs.unlock();
                theirs.lock();
              },
              () -> Call.of(() -> kind.passThrough(run.survivor())).result());
        });
  }
}
