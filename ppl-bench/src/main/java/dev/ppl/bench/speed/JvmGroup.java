package dev.ppl.bench.speed;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.bench.speed.report.Sample;
import dev.ppl.bench.speed.work.BenchWorker;
import dev.ppl.bench.speed.work.Workload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** A contender made of JVMs that each run a {@link BenchWorker}. */
final class JvmGroup implements Contender {
  /** The players' compilers share the cores, so warming up takes longer the more there are. */
  private static final long WARM_UP_NANOS_EACH = 600_000_000;

  private static final int MOST_PLAYERS_WAITED_FOR = 32;

  private final List<Process> players = new ArrayList<>();
  private final long operations;

  private JvmGroup(long operations) {
    this.operations = operations;
  }

  static Contender.Factory of(Class<? extends Workload> workload, int processes, long operations) {
    return of(workload, processes, operations, 0);
  }

  /** Passes the workload a number whose meaning is its own. */
  static Contender.Factory of(
      Class<? extends Workload> workload, int processes, long operations, int size) {
    return context -> {
      JvmGroup team = new JvmGroup(context.scale(operations));
      String application = "bench " + UUID.randomUUID();
      try {
        for (int i = 0; i < processes; i++) {
          team.players.add(
              BenchContext.start(
                  BenchContext.java(
                      BenchWorker.class, application, workload.getName(), processes, size)));
        }
        if (!context.quick) {
          team.warmUp();
        }
      } catch (IOException e) {
        team.close();
        throw e;
      }
      return Optional.of(team);
    };
  }

  private void warmUp() throws IOException {
    ask(BenchWorker.WARM_UP);
    long start = System.nanoTime();
    while (System.nanoTime() - start
        < WARM_UP_NANOS_EACH * Math.min(players.size(), MOST_PLAYERS_WAITED_FOR)) {
      ask(BenchWorker.WARM_UP);
    }
  }

  @Override
  public Sample round() throws IOException {
    List<String> answer = ask(BenchWorker.ROUND);
    return new Sample(Double.parseDouble(answer.get(0)), Double.parseDouble(answer.get(1)));
  }

  @Override
  public List<Long> percentiles() throws IOException {
    return ask(BenchWorker.PERCENTILES).stream().map(Long::valueOf).toList();
  }

  /** Returns the words of the one player that has something to say. */
  private List<String> ask(String command) throws IOException {
    for (Process player : players) {
      player.getOutputStream().write((command + " " + operations + "\n").getBytes(UTF_8));
      player.getOutputStream().flush();
    }
    List<String> answer = List.of();
    for (Process player : players) {
      String line = player.inputReader(UTF_8).readLine();
      if (line == null) {
        throw new IOException("a benchmark's JVM has ended; see its output above");
      }
      answer = line.isEmpty() ? answer : List.of(line.split(" ", -1));
    }
    return answer;
  }

  @Override
  public void close() {
    for (Process player : players) {
      player.destroy();
    }
    players.forEach(player -> player.onExit().join());
  }
}
