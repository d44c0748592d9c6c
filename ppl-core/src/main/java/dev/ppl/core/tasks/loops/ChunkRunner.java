package dev.ppl.core.tasks.loops;

import static java.util.Objects.requireNonNull;

import dev.ppl.Loop;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.trace.Span;
import java.util.concurrent.CancellationException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs chunks of one loop on one thread.
 *
 * <p>A chunk runs in strips of iterations (strip mining), and checks for a stop between them. The
 * first strip is one iteration, and later ones are sized to take about 50 microseconds.
 */
public final class ChunkRunner {
  private static final long STRIP_NANOS = 50_000;

  /** Bounds how late a stop is noticed when iterations suddenly turn slow. */
  private static final int MAX_STRIP = 16 * 1024;

  private final LoopPlan plan;
  private final boolean keepsSums;
  private final InnerLoops loops;
  private final long iterations;
  private final long step;

  private int strip = 1;
  private int sinceClock;
  private double lastSum;
  private long clock = System.nanoTime();

  /**
   * Makes a runner for chunks that follow one another without a pause.
   *
   * @param keepsSums whether a sum is left in {@link #lastSum} only, which allocates nothing
   */
  public ChunkRunner(LoopPlan plan, boolean keepsSums) {
    this.plan = plan;
    this.keepsSums = keepsSums;
    loops = InnerLoopCopies.of(plan.body());
    iterations = plan.range().iterations();
    step = plan.range().step();
  }

  /** Returns {@link System#nanoTime} as it was at most about a strip ago. */
  public long clock() {
    return clock;
  }

  /** Returns how many chunks to claim at once, so that claiming does not cost more than they do. */
  public int chunksToClaim() {
    return (int) Math.max(1, Math.min(strip / plan.chunkSize(), plan.chunksPerClaim()));
  }

  /**
   * Runs a chunk. One that is stopped fails, because a partial result must never be mistaken for a
   * whole one.
   */
  public Outcome run(long chunk, BooleanSupplier stopped) {
    long first = plan.firstIndex(chunk);
    long count = plan.length(chunk, iterations);
    try (Span unused = Span.chunk(plan.body(), first, count)) {
      return Outcome.of(
          switch (plan.kind()) {
            case FOR_EACH -> forEach(first, count, stopped);
            case FOR_EACH_RANGE -> forRange(first, count);
            case SUM -> {
              lastSum = sum(first, count, stopped);
              yield keepsSums ? null : Double.valueOf(lastSum);
            }
            case REDUCE -> reduce(first, count, stopped);
            case FIND -> find(first, count, stopped);
          });
    } catch (Throwable e) {
      return Outcome.failed(e);
    }
  }

  /** Returns the sum of the last chunk that did not fail. */
  public double lastSum() {
    return lastSum;
  }

  private @Nullable Object forEach(long first, long count, BooleanSupplier stopped)
      throws Exception {
    for (long done = 0; done < count; ) {
      int length = beginStrip(count - done, stopped);
      loops.forEach((Loop.Body) plan.body(), first + done * step, step, length);
      done += endStrip(length);
    }
    return null;
  }

  private @Nullable Object forRange(long first, long count) throws Exception {
    ((Loop.RangeBody) plan.body()).run(first, first + count);
    clock = System.nanoTime();
    return null;
  }

  private double sum(long first, long count, BooleanSupplier stopped) throws Exception {
    double sum = 0;
    for (long done = 0; done < count; ) {
      int length = beginStrip(count - done, stopped);
      sum = loops.sum((Loop.Term) plan.body(), sum, first + done * step, step, length);
      done += endStrip(length);
    }
    return sum;
  }

  @SuppressWarnings("unchecked") // the step and the starting value are of one type
  private @Nullable Object reduce(long first, long count, BooleanSupplier stopped)
      throws Exception {
    Object partial = requireNonNull(plan.first()).call();
    for (long done = 0; done < count; ) {
      int length = beginStrip(count - done, stopped);
      partial =
          loops.reduce(
              (Loop.Step<@Nullable Object>) plan.body(),
              partial,
              first + done * step,
              step,
              length);
      done += endStrip(length);
    }
    return partial;
  }

  private @Nullable Long find(long first, long count, BooleanSupplier stopped) throws Exception {
    Long hit = null;
    for (long done = 0; done < count && hit == null; ) {
      int length = beginStrip(count - done, stopped);
      hit = loops.find((Loop.Condition) plan.body(), first + done * step, step, length);
      done += endStrip(length);
    }
    return hit;
  }

  private int beginStrip(long left, BooleanSupplier stopped) {
    if (stopped.getAsBoolean()) {
      throw new CancellationException("the chunk was stopped");
    }
    return (int) Math.min(left, strip);
  }

  private int endStrip(int length) {
    sinceClock += length;
    if (sinceClock >= strip) {
      long now = System.nanoTime();
      long fitting = sinceClock * STRIP_NANOS / Math.max(now - clock, 1);
      strip = (int) Math.max(1, Math.min(fitting, Math.min(2L * strip, MAX_STRIP)));
      sinceClock = 0;
      clock = now;
    }
    return length;
  }
}
