package dev.ppl.bench.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.bench.speed.report.Sample;
import dev.ppl.bench.speed.work.BenchWorker;
import dev.ppl.bench.speed.work.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** A contender made of JVMs that each run a {@link BenchWorker}. */
final class JvmGroup implements Contender {
  /** The workers' compilers share the cores, so warming up takes longer the more there are. */
  private static final Duration WARM_UP_EACH = Duration.ofMillis(600);

  private static final int MAX_WORKERS_WAITED_FOR = 32;

  private final List<Process> workers = new ArrayList<>();
  private final long operations;
  private boolean isWarm;

  private JvmGroup(long operations) {
    this.operations = operations;
  }

  static Contender.Factory of(Class<? extends Workload> workload, int processes, long operations) {
    return of(workload, processes, operations, 0);
  }

  /** Passes the workload a size, which each workload interprets in its own way. */
  static Contender.Factory of(
      Class<? extends Workload> workload, int processes, long operations, int size) {
    Duration warmUp = WARM_UP_EACH.multipliedBy(Math.min(processes, MAX_WORKERS_WAITED_FOR));
    return warmedFor(warmUp, workload, processes, operations, size);
  }

  /** One JVM that has used its whole young heap once, since the first touch of a page is slow. */
  static Contender.Factory withWarmHeap(
      Class<? extends Workload> workload, long operations, int size) {
    return warmedFor(Duration.ofSeconds(5), workload, 1, operations, size);
  }

  static Contender.Factory warmedFor(
      Duration warmUp,
      Class<? extends Workload> workload,
      int processes,
      long operations,
      int size) {
    return context -> {
      JvmGroup group = start(workload, processes, context.scale(operations), size);
      try {
        if (!context.quick) {
          group.warmUp(warmUp);
        }
      } catch (IOException e) {
        group.close();
        throw e;
      }
      return Optional.of(group);
    };
  }

  /** Starts new JVMs for every round, so that it shows code that is still being compiled. */
  static Contender.Factory fresh(
      Class<? extends Workload> workload,
      int processes,
      long operations,
      int size,
      int untimedRounds) {
    return context ->
        Optional.of(
            () -> {
              try (JvmGroup group = start(workload, processes, context.scale(operations), size)) {
                for (int round = 0; round < untimedRounds && !context.quick; round++) {
                  group.round();
                }
                return group.round();
              }
            });
  }

  private static JvmGroup start(
      Class<? extends Workload> workload, int processes, long operations, int size)
      throws IOException {
    JvmGroup group = new JvmGroup(operations);
    String application = "bench " + UUID.randomUUID();
    try {
      for (int i = 0; i < processes; i++) {
        group.workers.add(
            BenchContext.start(
                BenchContext.java(
                    BenchWorker.class, application, workload.getName(), processes, size)));
      }
    } catch (IOException e) {
      group.close();
      throw e;
    }
    return group;
  }

  private void warmUp(Duration time) throws IOException {
    ask(BenchWorker.WARM_UP);
    long start = System.nanoTime();
    while (System.nanoTime() - start < time.toNanos()) {
      ask(BenchWorker.WARM_UP);
    }
    isWarm = true;
  }

  @Override
  public Sample round() throws IOException {
    boolean leadIn = isWarm && workers.size() > 1;
    List<String> answer = ask(leadIn ? BenchWorker.ROUND_WITH_LEAD_IN : BenchWorker.ROUND);
    return new Sample(Double.parseDouble(answer.get(0)), Double.parseDouble(answer.get(1)));
  }

  @Override
  public List<Long> percentiles() throws IOException {
    return ask(BenchWorker.PERCENTILES).stream().map(Long::valueOf).toList();
  }

  /** Sends a command to every worker, and returns the words of the one answer that is not empty. */
  private List<String> ask(String command) throws IOException {
    for (Process worker : workers) {
      worker.getOutputStream().write((command + " " + operations + "\n").getBytes(UTF_8));
      worker.getOutputStream().flush();
    }
    List<String> answer = List.of();
    for (Process worker : workers) {
      String line = worker.inputReader(UTF_8).readLine();
      if (line == null) {
        throw new IOException("a benchmark's JVM has ended; see its output above");
      }
      answer = line.isEmpty() ? answer : List.of(line.split(" ", -1));
    }
    return answer;
  }

  @Override
  public void close() {
    for (Process worker : workers) {
      worker.destroy();
    }
    workers.forEach(worker -> worker.onExit().join());
  }
}
