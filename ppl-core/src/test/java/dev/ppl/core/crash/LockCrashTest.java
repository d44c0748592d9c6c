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
        scene -> {
          SpinLock ours = scene.survivor().createSpinLock("l");
          scene.crash(scene.victim().createSpinLock("l")::trySeize);
          scene.allOrNothing(passThrough(ours), false, true);
        });
  }

  @Test
  void everySleeperGetsALockThatWasBeingReleasedAndAtMostOneIsWarned() throws Exception {
    points.atEachPair(
        scene -> {
          SpinLock ours = scene.survivor().createSpinLock("l");
          SpinLock theirs = scene.victim().createSpinLock("l");
          theirs.seize();
          Call<Boolean> first = scene.sleeper(() -> passThrough(ours));
          Call<Boolean> second = scene.sleeper(() -> passThrough(ours));
          scene.crash(theirs::release);
          scene.allOrNothing((first.result() ? 1 : 0) + (second.result() ? 1 : 0), 1, 0);
        });
  }

  @Test
  void aWaiterThatDiesAsItTakesOverLeavesTheLockUsable() throws Exception {
    points.atEach(
        scene -> {
          SpinLock ours = scene.survivor().createSpinLock("l");
          ours.seize();
          scene.crash(scene.victim().createSpinLock("l")::seize, ours::release);
          scene.allOrNothing(passThrough(ours), false, true);
          ours.delete();
        });
  }

  @Test
  void aWaiterThatGivesUpTakesNothingFromTheHolder() throws Exception {
    points.atEach(
        scene -> {
          SpinLock ours = scene.survivor().createSpinLock("l");
          SpinLock theirs = scene.victim().createSpinLock("l");
          ours.seize();
          Call<Boolean> sleeper = scene.sleeper(() -> passThrough(ours));
          scene.crash(() -> Interrupted.in(theirs::seize), Interrupted.cue(scene));
          assertThat(ours.holder()).hasValue(scene.survivor().index());
          ours.release();
          assertThat(sleeper.result()).isFalse();
        });
  }
}
