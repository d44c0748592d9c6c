package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.SpinLock;
import dev.ppl.core.testing.Call;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class LockCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  /** Returns whether the lock was abandoned. */
  private static boolean passThrough(SpinLock lock) throws InterruptedException {
    lock.seize();
    boolean abandoned = lock.wasAbandoned();
    lock.release();
    return abandoned;
  }

  @Test
  void aLockIsAbandonedExactlyIfItWasSeized() throws Exception {
    points.atEach(
        run -> {
          SpinLock ours = run.survivor().createSpinLock("l");
          run.crash(run.victim().createSpinLock("l")::trySeize);
          run.allOrNothing(passThrough(ours), false, true);
        });
  }

  @Test
  void everySleeperGetsALockThatWasBeingReleasedAndAtMostOneIsWarned() throws Exception {
    points.atEachPair(
        run -> {
          SpinLock ours = run.survivor().createSpinLock("l");
          SpinLock theirs = run.victim().createSpinLock("l");
          theirs.seize();
          Call<Boolean> first = run.sleeper(() -> passThrough(ours));
          Call<Boolean> second = run.sleeper(() -> passThrough(ours));
          run.crash(theirs::release);
          run.allOrNothing((first.result() ? 1 : 0) + (second.result() ? 1 : 0), 1, 0);
        });
  }

  @Test
  void aWaiterThatDiesAsItTakesOverLeavesTheLockUsable() throws Exception {
    points.atEach(
        run -> {
          SpinLock ours = run.survivor().createSpinLock("l");
          ours.seize();
          run.crash(run.victim().createSpinLock("l")::seize, ours::release);
          run.allOrNothing(passThrough(ours), false, true);
          ours.delete();
        });
  }

  @Test
  void aWaiterThatGivesUpTakesNothingFromTheHolder() throws Exception {
    points.atEach(
        run -> {
          SpinLock ours = run.survivor().createSpinLock("l");
          SpinLock theirs = run.victim().createSpinLock("l");
          ours.seize();
          Call<Boolean> sleeper = run.sleeper(() -> passThrough(ours));
          run.crash(() -> Interrupted.in(theirs::seize), Interrupted.onSleep(run));
          assertThat(ours.holder()).hasValue(run.survivor().index());
          ours.release();
          assertThat(sleeper.result()).isFalse();
        });
  }
}
