package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.DoubleArray;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.examples.NasEp.Sums;
import java.util.Arrays;

/** NAS EP on several JVMs that take batches from a shared counter, timed against one JVM. */
public final class SharedEp {
  private static final int WARM_UP_BATCHES = 128;

  private final NasEp problem;
  private final LongArray nextBatch;
  private final DoubleArray results; // for each batch: x, y, accepted
  private final Barrier all;

  private SharedEp(NasEp problem, int processes) {
    this.problem = problem;
    nextBatch = Ppl.createLongs("next", 1);
    results = Ppl.createDoubles("results", 3L * problem.batches());
    all = Ppl.createBarrier("all", processes);
  }

  public static void main(String[] args) throws InterruptedException {
    Options options = new Options(args);
    NasEp problem = options.problem(NasEp.W);
    int processes = options.processes();
    int rounds = options.number("--rounds", 3, 1, 10_000);
    options.end();

    SharedEp ep = new SharedEp(problem, processes);
    if (Ppl.index() == 0) {
      Ppl.abnormalExit().enableSignal();
      Ppl.spawn(processes - 1);
      ep.warmUp();
      ep.lead(processes, rounds);
    } else {
      ep.warmUp();
      for (int round = 0; round < rounds; round++) {
        ep.computeTogether();
      }
    }
  }

  /** Has every JVM compile the kernel before any clock starts. */
  private void warmUp() throws InterruptedException {
    for (int batch = 0; batch < WARM_UP_BATCHES; batch++) {
      compute(batch);
    }
    all.await();
  }

  private void lead(int processes, int rounds) throws InterruptedException {
    Verdict.print("NAS EP class %s on %d JVMs", problem, processes);
    long[] alone = new long[rounds];
    long[] together = new long[rounds];
    Sums sums = Sums.ZERO;
    for (int round = 0; round < rounds; round++) {
      alone[round] = time(false); // the others sleep at the barrier
      Sums sumsAlone = total();
      together[round] = time(true);
      sums = total();
      if (!sums.equals(sumsAlone)) {
        throw new Verdict.Mismatch("one JVM got " + sumsAlone + ", but several got " + sums);
      }
    }
    Verdict.agrees(problem, sums);
    double speedUp = seconds(alone) / seconds(together);
    Verdict.print(
        "1 JVM %.3f s, %d JVMs %.3f s: speed-up %.2f, efficiency %.0f%%",
        seconds(alone), processes, seconds(together), speedUp, 100 * speedUp / processes);
    Verdict.print(
        "(computing and barriers in warm JVMs, without their start; median of %d)", rounds);
  }

  private long time(boolean together) throws InterruptedException {
    nextBatch.set(0, 0);
    results.set(0, new double[3 * problem.batches()]);
    long start = System.nanoTime();
    if (together) {
      computeTogether();
    } else {
      takeBatches();
    }
    return System.nanoTime() - start;
  }

  private void computeTogether() throws InterruptedException {
    all.await();
    takeBatches();
    all.await();
  }

  private void takeBatches() {
    for (long batch = take(); batch < problem.batches(); batch = take()) {
      compute(batch);
      Ppl.checkSignals(); // hear of a death now, not at the next barrier
    }
  }

  private long take() {
    return nextBatch.getAndAdd(0, 1);
  }

  private void compute(long batch) {
    Sums sums = NasEp.batch(batch);
    results.set(3 * batch, new double[] {sums.x(), sums.y(), (double) sums.accepted()});
  }

  /** Adds in batch order, so the sums do not depend on who computed what. */
  private Sums total() {
    Sums total = Sums.ZERO;
    for (long at = 0; at < results.length(); at += 3) {
      total =
          total.plus(new Sums(results.get(at), results.get(at + 1), (long) results.get(at + 2)));
    }
    return total;
  }

  private static double seconds(long[] nanos) {
    long[] sorted = nanos.clone();
    Arrays.sort(sorted);
    return (double) (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2e9;
  }
}
