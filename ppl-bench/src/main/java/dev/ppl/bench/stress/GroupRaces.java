package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Barrier;
import dev.ppl.Gate;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;
import org.openjdk.jcstress.infra.results.L_Result;

/** A barrier or gate of two lets both through or neither. */
public final class GroupRaces {
  private GroupRaces() {}

  /** Two time-outs race the round. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded, 0 left", expect = ACCEPTABLE, desc = "They met")
  @Outcome(id = "timed out, timed out, 0 left", expect = ACCEPTABLE, desc = "They missed")
  @Outcome(expect = FORBIDDEN, desc = "A withdrawn arrival counted")
  @State
  public static class BarrierTimeout {
    private final Exchange barrier = Exchange.barrier();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = BoundedWaits.briefly(barrier.takeLeft());
    }

    @Actor
    public void right(LLL_Result result) {
      BoundedWaits.stagger();
      result.r2 = BoundedWaits.briefly(barrier.takeRight());
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = barrier.finish();
    }
  }

  /** An interrupt races the round. */
  @JCStressTest
  @Outcome(id = "succeeded and pending, succeeded, 0 left", expect = ACCEPTABLE, desc = "They met")
  @Outcome(id = "interrupted, timed out, 0 left", expect = ACCEPTABLE, desc = "They missed")
  @Outcome(expect = FORBIDDEN, desc = "A withdrawn arrival counted")
  @State
  public static class BarrierInterrupt {
    private final Exchange barrier = Exchange.barrier();
    private final Interruption interruption = new Interruption();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = interruption.await(barrier.takeLeft());
    }

    @Actor
    public void right(LLL_Result result) {
      interruption.interruptAround(() -> result.r2 = BoundedWaits.briefly(barrier.takeRight()));
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = barrier.finish();
    }
  }

  /** Lowering the quorum releases a waiter, whenever it arrives. */
  @JCStressTest
  @Outcome(id = "succeeded", expect = ACCEPTABLE, desc = "Released")
  @Outcome(expect = FORBIDDEN, desc = "The waiter missed the new quorum")
  @State
  public static class BarrierQuorum {
    private final Barrier left = Sides.LEFT.createBarrier(null, 2);
    private final Barrier right = Sides.right(left, Barrier.class);

    @Actor
    public void left(L_Result result) {
      result.r1 = BoundedWaits.untilWoken(timeout -> left.await(timeout) == 0);
    }

    @Actor
    public void right() {
      BoundedWaits.stagger();
      right.adjustQuorum(-1);
    }

    @Arbiter
    public void judge() {
      left.delete();
    }
  }

  /** Two time-outs race the opening. */
  @JCStressTest
  @Outcome(id = "succeeded, succeeded", expect = ACCEPTABLE, desc = "They met")
  @Outcome(id = "timed out, timed out", expect = ACCEPTABLE, desc = "They missed")
  @Outcome(expect = FORBIDDEN, desc = "A withdrawn wait counted")
  @State
  public static class GateTimeout {
    private final Gate left = Sides.LEFT.createGate(null, 0, 2, Gate.Mode.ONCE_EACH);
    private final Gate right = Sides.right(left, Gate.class);

    @Actor
    public void left(LL_Result result) {
      result.r1 = BoundedWaits.briefly(left::await);
    }

    @Actor
    public void right(LL_Result result) {
      BoundedWaits.stagger();
      result.r2 = BoundedWaits.briefly(right::await);
    }

    @Arbiter
    public void judge() {
      left.delete();
    }
  }
}
