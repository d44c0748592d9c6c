package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.DoubleArray;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.JJ_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** The atomic accessors of shared memory, through two mappings. */
public final class Atomics {
  private Atomics() {}

  /** No addition is lost. */
  @JCStressTest
  @Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
  @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The right went first")
  @Outcome(expect = FORBIDDEN, desc = "Not atomic")
  @State
  public static class AddLong {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(JJ_Result result) {
      result.r1 = SharedWords.LEFT.getAndAddLong(words.x, 1);
    }

    @Actor
    public void right(JJ_Result result) {
      result.r2 = SharedWords.RIGHT.getAndAddLong(words.x, 1);
    }
  }

  /** One of two succeeds. */
  @JCStressTest
  @Outcome(id = "true, false", expect = ACCEPTABLE, desc = "The left won")
  @Outcome(id = "false, true", expect = ACCEPTABLE, desc = "The right won")
  @Outcome(expect = FORBIDDEN, desc = "Not atomic")
  @State
  public static class CompareAndSetLong {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(ZZ_Result result) {
      result.r1 = SharedWords.LEFT.compareAndSetLong(words.x, 0, 1);
    }

    @Actor
    public void right(ZZ_Result result) {
      result.r2 = SharedWords.RIGHT.compareAndSetLong(words.x, 0, 2);
    }
  }

  /** A volatile read does not overtake a volatile write. */
  @JCStressTest
  @Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
  @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The right went first")
  @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Both wrote first")
  @Outcome(expect = FORBIDDEN, desc = "Reordered")
  @State
  public static class StoreThenLoadLong {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(JJ_Result result) {
      SharedWords.LEFT.setLongVolatile(words.x, 1);
      result.r1 = SharedWords.LEFT.getLongVolatile(words.y);
    }

    @Actor
    public void right(JJ_Result result) {
      SharedWords.RIGHT.setLongVolatile(words.y, 1);
      result.r2 = SharedWords.RIGHT.getLongVolatile(words.x);
    }
  }

  /** No addition is lost. */
  @JCStressTest
  @Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
  @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The right went first")
  @Outcome(expect = FORBIDDEN, desc = "Not atomic")
  @State
  public static class AddInt {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(II_Result result) {
      result.r1 = SharedWords.LEFT.getAndAddInt(words.x, 1);
    }

    @Actor
    public void right(II_Result result) {
      result.r2 = SharedWords.RIGHT.getAndAddInt(words.x, 1);
    }
  }

  /** One of two succeeds. */
  @JCStressTest
  @Outcome(id = "true, false", expect = ACCEPTABLE, desc = "The left won")
  @Outcome(id = "false, true", expect = ACCEPTABLE, desc = "The right won")
  @Outcome(expect = FORBIDDEN, desc = "Not atomic")
  @State
  public static class CompareAndSetInt {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(ZZ_Result result) {
      result.r1 = SharedWords.LEFT.compareAndSetInt(words.x, 0, 1);
    }

    @Actor
    public void right(ZZ_Result result) {
      result.r2 = SharedWords.RIGHT.compareAndSetInt(words.x, 0, 2);
    }
  }

  /** A volatile read does not overtake a volatile write. */
  @JCStressTest
  @Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
  @Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The right went first")
  @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Both wrote first")
  @Outcome(expect = FORBIDDEN, desc = "Reordered")
  @State
  public static class StoreThenLoadInt {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left(II_Result result) {
      SharedWords.LEFT.setIntVolatile(words.x, 1);
      result.r1 = SharedWords.LEFT.getIntVolatile(words.y);
    }

    @Actor
    public void right(II_Result result) {
      SharedWords.RIGHT.setIntVolatile(words.y, 1);
      result.r2 = SharedWords.RIGHT.getIntVolatile(words.x);
    }
  }

  /** A volatile write publishes the plain one before it. */
  @JCStressTest
  @Outcome(id = "0, [01]", expect = ACCEPTABLE, desc = "Not yet published")
  @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Published")
  @Outcome(expect = FORBIDDEN, desc = "The flag came before the data")
  @State
  public static class Publish {
    private final SharedWords words = new SharedWords();

    @Actor
    public void left() {
      SharedWords.LEFT.setLong(words.x, 1);
      SharedWords.LEFT.setLongVolatile(words.y, 1);
    }

    @Actor
    public void right(JJ_Result result) {
      result.r1 = SharedWords.RIGHT.getLongVolatile(words.y);
      result.r2 = SharedWords.RIGHT.getLong(words.x);
    }
  }

  /** No addition to an array of doubles is lost. */
  @JCStressTest
  @Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The left went first")
  @Outcome(id = "2, 0", expect = ACCEPTABLE, desc = "The right went first")
  @Outcome(expect = FORBIDDEN, desc = "Not atomic")
  @State
  public static class AddDouble {
    private static final DoubleArray LEFT = SharedWords.LEFT.asDoubles();
    private static final DoubleArray RIGHT = SharedWords.RIGHT.asDoubles();

    private final long index = new SharedWords().x / Double.BYTES;

    @Actor
    public void left(JJ_Result result) {
      result.r1 = (long) LEFT.getAndAdd(index, 1);
    }

    @Actor
    public void right(JJ_Result result) {
      result.r2 = (long) RIGHT.getAndAdd(index, 2);
    }
  }
}
