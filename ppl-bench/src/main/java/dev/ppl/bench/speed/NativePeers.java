package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.Sample;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The contenders that are written in C or Python. */
final class NativePeers {
  /** Several seconds' worth, so that a busy process ends by itself if nobody stops it. */
  private static final long BUSY_LOOPS = 40_000_000_000L;

  private static final int WARM_UP_ROUNDS = 6;

  /** The busy processes start on one core. A peer forked at once would often get the other one. */
  private static final long SPREADING_MILLIS = 100;

  private NativePeers() {}

  /** One of the cases of native_peers.c. */
  static Contender.Factory c(String name, int processes, long operations) {
    return context ->
        context
            .program("native_peers", "gcc")
            .map(
                program ->
                    printing(
                        List.of(
                            program.toString(),
                            name,
                            "" + processes,
                            "" + context.scale(operations))));
  }

  /**
   * One of the cases of mpi_peers.c, over shared memory and with its control traffic on loopback.
   */
  static Contender.Factory mpi(String name, int processes, long operations) {
    String options =
        "mpirun --allow-run-as-root --oversubscribe --host localhost --bind-to none --mca plm isolated"
            + " --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle "
            + (processes > Runtime.getRuntime().availableProcessors() ? 1 : 0)
            + " -np "
            + processes;
    return context ->
        context
            .program("mpi_peers", "mpicc")
            .map(
                program ->
                    printing(
                        Stream.concat(
                                Stream.of(options.split(" ", -1)),
                                Stream.of(program.toString(), name, "" + context.scale(operations)))
                            .toList()));
  }

  /** A Python program that takes the number of operations. */
  static Contender.Factory python(String program, long operations) {
    return context ->
        BenchContext.isInstalled("python3")
            ? Optional.of(
                printing(List.of("python3", "-c", program, "" + context.scale(operations))))
            : Optional.empty();
  }

  private static Contender printing(List<String> command) {
    return () -> Sample.of(Double.parseDouble(BenchContext.run(command)));
  }

  /** A contender whose rounds run beside two processes that never wait. */
  static Contender.Factory besideBusyProcesses(Contender.Factory factory) {
    return context -> {
      Optional<Path> program = context.program("native_peers", "gcc");
      return program.isEmpty()
          ? Optional.empty()
          : warmedUnderLoad(context, factory, program.get());
    };
  }

  /** Warms up again under load, where waits block and so run code that is not yet compiled. */
  private static Optional<Contender> warmedUnderLoad(
      BenchContext context, Contender.Factory factory, Path program) throws Exception {
    Optional<Contender> started =
        factory.start(context).map(contender -> new UnderLoad(contender, program));
    try {
      for (int round = 0;
          round < WARM_UP_ROUNDS && started.isPresent() && !context.quick;
          round++) {
        started.get().round();
      }
      return started;
    } catch (Exception e) {
      started.ifPresent(Contender::close);
      throw e;
    }
  }

  private record UnderLoad(Contender contender, Path program) implements Contender {
    @Override
    public Sample round() throws Exception {
      Process busy = BenchContext.start(List.of(program.toString(), "busy", "2", "" + BUSY_LOOPS));
      try {
        Thread.sleep(SPREADING_MILLIS);
        return contender.round();
      } finally {
        busy.destroyForcibly().waitFor();
      }
    }

    @Override
    public void close() {
      contender.close();
    }
  }
}
