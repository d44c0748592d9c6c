package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.CountingSemaphore;
import dev.ppl.Memory;
import dev.ppl.SpinLock;
import java.util.Optional;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Spin locks and held permits admit one at a time, and pass plain writes on. */
public final class Exclusion {
  private Exclusion() {}

  /** Both get their turn, and neither increment is lost. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded, 2", expect = ACCEPTABLE, desc = "One after the other")
  @Outcome(expect = FORBIDDEN, desc = "Both inside, or a lost wake-up")
  @State
  public static class OfSpinLock {
    private final SpinLock left = Sides.LEFT.createSpinLock(null);
    private final SpinLock right = Sides.right(left, SpinLock.class);
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = count(left, SharedWords.LEFT);
    }

    @Actor
    public void right(LLL_Result result) {
      result.r2 = count(right, SharedWords.RIGHT);
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = SharedWords.LEFT.getLong(words.x);
      left.delete();
    }

    private String count(SpinLock lock, Memory memory) {
      return BoundedWaits.untilWoken(
          timeout -> {
            if (!lock.trySeize(timeout)) {
              return false;
            }
            long count = memory.getLong(words.x);
            BoundedWaits.stagger();
            memory.setLong(words.x, count + 1);
            lock.release();
            return true;
          });
    }
  }

  /** Both get their turn, and neither increment is lost. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded, 2", expect = ACCEPTABLE, desc = "One after the other")
  @Outcome(expect = FORBIDDEN, desc = "Both inside, or a lost wake-up")
  @State
  public static class OfSemaphore {
    private final CountingSemaphore left = Sides.LEFT.createSemaphore(null);
    private final CountingSemaphore right = Sides.right(left, CountingSemaphore.class);
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = count(left, SharedWords.LEFT);
    }

    @Actor
    public void right(LLL_Result result) {
      result.r2 = count(right, SharedWords.RIGHT);
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = SharedWords.LEFT.getLong(words.x);
      left.delete();
    }

    private String count(CountingSemaphore semaphore, Memory memory) {
      return BoundedWaits.untilWoken(
          timeout -> {
            Optional<CountingSemaphore.Permit> permit = semaphore.tryHold(timeout);
            if (permit.isEmpty()) {
              return false;
            }
            long count = memory.getLong(words.x);
            BoundedWaits.stagger();
            memory.setLong(words.x, count + 1);
            permit.get().close();
            return true;
          });
    }
  }
}
