package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.SpinLock;
import java.time.Duration;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A seizure against a deletion, a time-out and an interrupt. */
public final class SpinLockRaces {
  private SpinLockRaces() {}

  /** A lock is never deleted under its holder. */
  @JCStressTest
  @Outcome(id = "succeeded, (done|ELEMENT_IN_USE)", expect = ACCEPTABLE, desc = "The seizure won")
  @Outcome(id = "NO_SUCH_ELEMENT, done", expect = ACCEPTABLE, desc = "The deletion won")
  @Outcome(expect = FORBIDDEN, desc = "Deleted while held")
  @State
  public static class Delete {
    private final SpinLock left = Sides.LEFT.createSpinLock(null);
    private final SpinLock right = Sides.right(left, SpinLock.class);

    @Actor
    public void left(LL_Result result) {
      String seizure = BoundedWaits.untilWoken(left::trySeize);
      if (seizure.equals(BoundedWaits.SUCCEEDED)) {
        BoundedWaits.stagger();
        seizure = Sides.statusOf(left::release).equals("done") ? seizure : "lost";
      }
      result.r1 = seizure;
    }

    @Actor
    public void right(LL_Result result) {
      result.r2 = Sides.statusOf(right::delete);
    }

    @Arbiter
    public void judge() {
      Sides.statusOf(left::delete);
    }
  }

  /** A waiter that is interrupted or times out as the lock is released does not hold it. */
  @JCStressTest
  @Outcome(
      id = "(succeeded|timed out), (succeeded and pending|interrupted), done",
      expect = ACCEPTABLE,
      desc = "Each had it or left it")
  @Outcome(expect = FORBIDDEN, desc = "A lock or an interrupt was lost")
  @State
  public static class GiveUp {
    private final SpinLock left = Sides.LEFT.createSpinLock(null);
    private final SpinLock right = Sides.right(left, SpinLock.class);
    private final Interruption interruption = new Interruption();

    @Actor
    public void left(LLL_Result result) {
      result.r2 = interruption.await(timeout -> visit(left, timeout));
    }

    @Actor
    public void right(LLL_Result result) {
      result.r1 = BoundedWaits.briefly(this::holdUntilInterrupting);
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = Sides.statusOf(left::delete);
    }

    private boolean holdUntilInterrupting(Duration timeout) throws InterruptedException {
      boolean held = right.trySeize(timeout);
      interruption.interruptAround(held ? right::release : () -> {});
      return held;
    }

    private static boolean visit(SpinLock lock, Duration timeout) throws InterruptedException {
      boolean held = lock.trySeize(timeout);
      if (held) {
        BoundedWaits.stagger();
        lock.release();
      }
      return held;
    }
  }
}
