package dev.ppl.bench.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.ppl.Codec;
import dev.ppl.SharedMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Changes to a map against each other and against reads. Each state has keys of its own. */
public final class MapRaces {
  private static final SharedMap<Long, String> LEFT =
      Sides.LEFT.createMap("races", Codec.longs(), Codec.utf8());
  private static final SharedMap<Long, String> RIGHT =
      Sides.RIGHT.createMap("races", Codec.longs(), Codec.utf8());
  private static final AtomicLong KEYS = new AtomicLong();

  private MapRaces() {}

  /** Exactly one of two claims on a key succeeds. */
  @JCStressTest
  @Outcome(
      id = {"null, left, left", "right, null, right"},
      expect = ACCEPTABLE,
      desc = "One won")
  @Outcome(expect = FORBIDDEN, desc = "Both won, or a value was lost")
  @State
  public static class Claim {
    private final long key = KEYS.incrementAndGet();

    @Actor
    public void left(LLL_Result result) {
      result.r1 = LEFT.putIfAbsent(key, "left");
    }

    @Actor
    public void right(LLL_Result result) {
      result.r2 = RIGHT.putIfAbsent(key, "right");
    }

    @Arbiter
    public void judge(LLL_Result result) {
      result.r3 = LEFT.remove(key);
    }
  }

  /** Of two threads that each put one key and get the other's, at least one sees the other. */
  @JCStressTest
  @Outcome(
      id = {"x, x", "null, x", "x, null"},
      expect = ACCEPTABLE,
      desc = "In some order")
  @Outcome(expect = FORBIDDEN, desc = "A get overtook a put")
  @State
  public static class Order {
    private final long first = KEYS.incrementAndGet();
    private final long second = KEYS.incrementAndGet();

    @Actor
    public void left(LL_Result result) {
      LEFT.put(first, "x");
      result.r1 = LEFT.get(second);
    }

    @Actor
    public void right(LL_Result result) {
      RIGHT.put(second, "x");
      result.r2 = RIGHT.get(first);
    }

    @Arbiter
    public void judge() {
      LEFT.remove(first);
      LEFT.remove(second);
    }
  }

  /** Two reads are whole and in order, while the block that they read is freed and used again. */
  @JCStressTest
  @Outcome(
      id = {"a, [abc]", "b, [bc]", "c, c"},
      expect = ACCEPTABLE,
      desc = "Whole values, in order")
  @Outcome(expect = FORBIDDEN, desc = "A value was torn, missing or out of order")
  @State
  public static class Reuse {
    private static final int LENGTH = 2_000;
    private static final List<String> VALUES =
        Stream.of("a", "b", "c").map(letter -> letter.repeat(LENGTH)).toList();

    private final long key = KEYS.incrementAndGet();

    public Reuse() {
      LEFT.put(key, VALUES.get(0));
    }

    @Actor
    public void writer() {
      LEFT.put(key, VALUES.get(1));
      LEFT.put(key, VALUES.get(2));
    }

    @Actor
    public void reader(LL_Result result) {
      result.r1 = read();
      result.r2 = read();
    }

    private String read() {
      String value = RIGHT.get(key);
      return value != null && VALUES.contains(value) ? value.substring(0, 1) : "torn or missing";
    }

    @Arbiter
    public void judge() {
      LEFT.remove(key);
    }
  }
}
