package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** One zone, used from both sides. */
public final class ZoneRaces {
  private ZoneRaces() {}

  private static final Zone LEFT = Sides.LEFT.createZone("zone", ZoneOptions.firstFit());
  private static final Zone RIGHT = Sides.right(LEFT, Zone.class);

  /** Two allocations get different blocks, which the other side can free. */
  @JCStressTest
  @Outcome(id = "true, done, done", expect = ACCEPTABLE, desc = "Two blocks")
  @Outcome(expect = FORBIDDEN, desc = "One block for both")
  @State
  public static class Allocate {
    private long first;
    private long second;

    @Actor
    public void left() {
      first = LEFT.allocate(24);
      LEFT.block(first).setLong(0, 1);
    }

    @Actor
    public void right() {
      second = RIGHT.allocate(24);
      RIGHT.block(second).setLong(0, 2);
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r1 = RIGHT.block(first).getLong(0) == 1 && LEFT.block(second).getLong(0) == 2;
      result.r2 = Sides.statusOf(() -> RIGHT.free(first));
      result.r3 = Sides.statusOf(() -> LEFT.free(second));
    }
  }

  /** Of two who free one block, one is refused. */
  @JCStressTest
  @Outcome(id = "done, BAD_BLOCK", expect = ACCEPTABLE, desc = "The left won")
  @Outcome(id = "BAD_BLOCK, done", expect = ACCEPTABLE, desc = "The right won")
  @Outcome(expect = FORBIDDEN, desc = "A double free")
  @State
  public static class Free {
    private final long block = LEFT.allocate(24);

    @Actor
    public void left(LL_Result result) {
      result.r1 = Sides.statusOf(() -> LEFT.free(block));
    }

    @Actor
    public void right(LL_Result result) {
      result.r2 = Sides.statusOf(() -> RIGHT.free(block));
    }
  }
}
