package dev.ppl.bench.speed;

import static dev.ppl.bench.speed.report.Target.NONE;
import static dev.ppl.bench.speed.report.Target.times;

import dev.ppl.bench.speed.Row.Peer;
import dev.ppl.bench.speed.work.Jobs;
import dev.ppl.bench.speed.work.Processes;
import dev.ppl.bench.speed.work.Workload;
import java.time.Duration;
import java.util.List;

/** The cases of whole jobs on a pool of two workers. */
final class JobRows {
  /**
   * Long enough for the compilers of three JVMs to finish, on the two cores that the job needs too,
   * and for the JVMs to have touched most of their young heaps.
   */
  private static final Duration WARM_UP = Duration.ofSeconds(8);

  /** The untimed rounds that a cold row runs in new JVMs before the one that it times. */
  private static final int COLD_ROUNDS = 6;

  /** So many that a round includes its share of the garbage collections. */
  private static final long TASKS = 1_000_000;

  // A round of loops lasts about half a second. Linux leaves the caller and the workers on the same
  // cores for tens of milliseconds, so a shorter round would time one placement of them.
  private static final long LONG_LOOPS = 200;
  private static final long SHORT_LOOPS = 20_000;

  private static final String STREAM = "parallel stream";
  private static final String THREAD_POOL = "thread pool";
  private static final String CLONES = "two clones";

  /** Prints the nanoseconds for each item, after one untimed round. */
  private static final String PYTHON_MAP =
      """
      import multiprocessing, operator, sys, time
      items = list(range(int(sys.argv[1])))
      with multiprocessing.Pool(2) as pool:
          for _ in range(2):
              start = time.perf_counter_ns()
              results = pool.map(operator.neg, items)
              nanos = time.perf_counter_ns() - start
      print(nanos / len(results))
      """;

  private JobRows() {}

  private record Case(
      String name,
      String title,
      Class<? extends Workload> workload,
      long operations,
      String peer,
      double target) {
    Row warm() {
      return row("", "", Jobs.POOL);
    }

    Row used() {
      return row("-used", ", after ten other loops", Jobs.USED_POOL);
    }

    private Row row(String suffix, String remark, int where) {
      return new Row(
          "job-" + name + suffix,
          title + remark,
          JvmGroup.warmedFor(WARM_UP, workload, 1, operations, where),
          new Peer(
              peer,
              JvmGroup.warmedFor(WARM_UP, workload, 1, operations, Jobs.THREADS),
              times(target)));
    }

    Row cold(long perRound) {
      return new Row(
          "job-" + name + "-cold",
          title + ", while compiling",
          JvmGroup.fresh(workload, 1, perRound, Jobs.POOL, COLD_ROUNDS),
          new Peer(peer, JvmGroup.fresh(workload, 1, perRound, Jobs.THREADS, COLD_ROUNDS), NONE));
    }
  }

  static List<Row> all() {
    Case axpy =
        new Case(
            "axpy", "y = 2x + y over 4 million doubles", Jobs.Axpy.class, LONG_LOOPS, STREAM, 1.3);
    Case dot =
        new Case(
            "dot", "Dot product of 4 million doubles", Jobs.Dot.class, LONG_LOOPS, STREAM, 1.3);
    Case roots =
        new Case(
            "roots", "Loop of 10,000 square roots", Jobs.Roots.class, SHORT_LOOPS, STREAM, 1.5);
    Case tasks =
        new Case(
            "tasks", "One of 50,000 small tasks", Jobs.SmallTasks.class, TASKS, THREAD_POOL, 3);
    Case records =
        new Case(
            "records",
            "One of 10,000 tasks with a record in and out",
            Jobs.RecordTasks.class,
            TASKS,
            THREAD_POOL,
            8);
    return List.of(
        axpy.warm(),
        axpy.used(),
        dot.warm(),
        dot.used(),
        roots.warm(),
        roots.used(),
        tasks.warm(),
        new Case(
                "handles",
                "One of 10,000 tasks that capture an array",
                Jobs.HandleTasks.class,
                TASKS,
                THREAD_POOL,
                4)
            .warm(),
        records.warm(),
        new Case("echo-1", "1 MiB there and back", Jobs.SmallEcho.class, 100, CLONES, 2.5).warm(),
        new Case("echo-64", "64 MiB there and back", Jobs.LargeEcho.class, 2, CLONES, 2.5).warm(),
        new Row(
            "job-map",
            "One item of a map over a million integers",
            JvmGroup.warmedFor(WARM_UP, Jobs.MapIntegers.class, 1, 1_000_000, Jobs.POOL),
            new Peer("Python's Pool.map", NativePeers.python(PYTHON_MAP, 1_000_000), times(0.33))),
        new Row(
            "job-pool-life",
            "Create a pool, run a task, close",
            JvmGroup.of(Jobs.PoolLife.class, 1, 3),
            new Peer("an empty JVM", JvmGroup.of(Processes.EmptyJvm.class, 1, 3), times(3.5)),
            new Peer(
                "two JVMs that load JNA", JvmGroup.of(Processes.TwoJvmsWithJna.class, 1, 3), NONE)),
        axpy.cold(20),
        roots.cold(1_000),
        tasks.cold(50_000),
        records.cold(10_000));
  }
}
