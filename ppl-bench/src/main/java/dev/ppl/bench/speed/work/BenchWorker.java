package dev.ppl.bench.speed.work;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.ThreadMXBean;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Barrier;
import dev.ppl.Ppl;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/**
 * One JVM of a benchmark. It reads a command and a count from each line of its input, and prints a
 * line in answer, which is empty unless it is index 0.
 */
public final class BenchWorker {
  public static final String WARM_UP = "warm-up";
  public static final String ROUND = "round";
  public static final String ROUND_WITH_LEAD_IN = "round-with-lead-in";
  public static final String PERCENTILES = "percentiles";

  /** Short calls get a workload's loop compiled whole, and not only by on-stack replacement. */
  private static final long SLICE = 1_000;

  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private final Workload workload;
  private final Barrier together;

  private BenchWorker(Workload workload, Barrier together) {
    this.workload = workload;
    this.together = together;
  }

  /** Takes the application's name, the workload's class, the number of workers, and a size. */
  public static void main(String[] args) throws Exception {
    Application application = Ppl.initialize(ApplicationOptions.named(args[0]).size(512L << 20));
    Workload.Setup setup =
        new Workload.Setup(application, Integer.parseInt(args[2]), Integer.parseInt(args[3]));
    if (setup.workers() > 1) {
      application.abnormalExit().enableAst(exit -> System.exit(1));
    }
    BenchWorker worker =
        new BenchWorker(
            Class.forName(args[1])
                .asSubclass(Workload.class)
                .getConstructor(Workload.Setup.class)
                .newInstance(setup),
            application.createBarrier("together", setup.workers()));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] words = line.split(" ", -1);
      long times = Long.parseLong(words[1]);
      String answer =
          switch (words[0]) {
            case WARM_UP -> worker.round(worker.workload.warmUp(times));
            case ROUND -> worker.round(times);
            case ROUND_WITH_LEAD_IN -> worker.roundWithLeadIn(times);
            default -> worker.percentiles(times);
          };
      System.out.println(setup.isLeader() ? answer : "");
    }
    System.exit(0);
  }

  /**
   * Runs an untimed quarter first, as the C peers do. Workers that have just been woken often share
   * a core for some milliseconds.
   */
  private String roundWithLeadIn(long times) throws Exception {
    for (long left = times / 4; left > 0; left -= SLICE) {
      workload.run(Math.min(left, SLICE));
    }
    return round(times);
  }

  private String round(long times) throws Exception {
    together.await();
    long allocated = threads.getCurrentThreadAllocatedBytes();
    long start = System.nanoTime();
    long slice = workload.allocationCounts() ? SLICE : times;
    for (long left = times; left > 0; left -= slice) {
      workload.run(Math.min(left, slice));
    }
    together.await();
    double nanos = (double) (System.nanoTime() - start) / (double) times;
    double bytes = (double) (threads.getCurrentThreadAllocatedBytes() - allocated) / (double) times;
    return workload.value(nanos) + " " + (workload.allocationCounts() ? bytes : Double.NaN);
  }

  /** A pass of its own, because reading the clock would add to the rounds' times. */
  private String percentiles(long times) throws Exception {
    if (!(workload instanceof Workload.RoundTrip)) {
      return "";
    }
    Histogram histogram = new Histogram(TimeUnit.MINUTES.toNanos(1), 3);
    for (int pass = 0; pass < 3; pass++) {
      histogram.reset();
      together.await();
      for (long i = 0; i < times; i++) {
        timeOne(histogram);
      }
    }
    return histogram.getValueAtPercentile(50)
        + " "
        + histogram.getValueAtPercentile(99)
        + " "
        + histogram.getValueAtPercentile(99.9);
  }

  private void timeOne(Histogram histogram) throws Exception {
    long start = System.nanoTime();
    workload.run(1);
    histogram.recordValue(System.nanoTime() - start);
  }
}
