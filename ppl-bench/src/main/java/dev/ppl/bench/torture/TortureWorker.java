package dev.ppl.bench.torture;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Ppl;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A worker JVM's main class. It reads commands from its input and answers each with one line. Any
 * other output means a failure. It ends with its input, and so with the supervisor.
 */
public final class TortureWorker {
  static final String APPLICATION = "torture";
  static final String DONE = "done";

  /** Is followed by the phase and the worker's number in it. */
  static final String WORK = "work";

  static final String JOIN = "join";
  static final String REJOIN = "rejoin";
  static final String QUIESCE = "quiesce";

  /** Small enough to be filled in a moment. */
  private static final long APPLICATION_BYTES = 1 << 20;

  private static final int WARM_UP_STEPS = 5;

  private final Path directory;

  /** Stay reachable, since unmapping one on a full heap would end the JDK's Reference Handler. */
  private final List<Tally> tallies = new ArrayList<>();

  private @Nullable Application application;
  private @Nullable Job job;

  private record Job(Phase phase, Tally tally, int number, TrialThreads threads) {}

  private TortureWorker(Path directory) {
    this.directory = directory;
  }

  /** Takes the torture's directory, and a phase to warm up with. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          failure.printStackTrace(System.out);
          Runtime.getRuntime().halt(1);
        });
    TortureWorker worker = new TortureWorker(Path.of(args[0]));
    worker.warmUp(Phase.decode(args[1]));
    answer();
    for (String command = readCommand(); command != null; command = readCommand()) {
      worker.execute(command.split(" ", -1));
    }
    System.exit(0);
  }

  /** Returns null at the end. The heap may be full only while this waits, which needs none. */
  private static @Nullable String readCommand() throws IOException {
    StringBuilder line = new StringBuilder();
    InputStream input = System.in;
    HeapShortage.allow(true);
    int next = input.read();
    HeapShortage.allow(false);
    for (; next >= 0 && next != '\n'; next = input.read()) {
      line.append((char) next);
    }
    return next < 0 ? null : line.toString();
  }

  private static void answer() {
    System.out.println(DONE);
  }

  /** Runs the code once in a private application, so that later kills do not hit class loading. */
  private void warmUp(Phase phase) throws IOException, InterruptedException {
    if (phase.kinds().contains(TrialKind.POOL)) {
      return; // Starting a pool's workers takes longer than all the loading.
    }
    Path own = Files.createDirectory(directory.resolve("warm-up-" + ProcessHandle.current().pid()));
    try (Application alone = Ppl.open(options(own).maxParticipants(2))) {
      alone.abnormalExit().occurred();
      Tally tally = open(phase.tallyFile(own));
      TrialThreads threads = new TrialThreads(alone, phase, tally, tally.token(1), () -> {});
      threads.start();
      for (TrialKind kind : phase.kinds()) {
        // Nobody can pass these alone.
        while (kind != TrialKind.BARRIER
            && kind != TrialKind.CROWDED_BARRIER
            && kind != TrialKind.GATE
            && kind != TrialKind.TEAM
            && tally.page(kind).get(Trial.STEPS) < WARM_UP_STEPS) {
          Thread.sleep(1);
        }
      }
      threads.quiesce();
    }
    Files.delete(phase.tallyFile(own));
    Files.delete(Platforms.current().folderIn(own));
    Files.delete(own);
  }

  private Tally open(Path file) throws IOException {
    tallies.add(new Tally(file));
    return tallies.get(tallies.size() - 1);
  }

  private void execute(String[] command) throws IOException, InterruptedException {
    switch (command[0]) {
      case JOIN -> {
        application = join(directory);
        answer();
      }
      case WORK -> {
        Phase phase = Phase.decode(command[1]);
        work(phase, open(phase.tallyFile(directory)), Integer.parseInt(command[2]));
      }
      case REJOIN -> rejoin(Objects.requireNonNull(job));
      case QUIESCE -> {
        Objects.requireNonNull(job).threads().quiesce();
        answer();
      }
      default -> throw new IllegalArgumentException("unknown command: " + command[0]);
    }
  }

  private static ApplicationOptions options(Path directory) {
    return ApplicationOptions.named(APPLICATION).directory(directory).size(APPLICATION_BYTES);
  }

  static Application join(Path directory) {
    Application joined = Ppl.open(options(directory));
    // The library logs abnormal exits unless a participant has used this event.
    joined.abnormalExit().occurred();
    return joined;
  }

  private void work(Phase phase, Tally tally, int number) {
    TrialThreads threads =
        new TrialThreads(
            Objects.requireNonNull(application),
            phase,
            tally,
            tally.token(number),
            TortureWorker::answer);
    job = new Job(phase, tally, number, threads);
    threads.start();
  }

  /**
   * Closes the participation while its threads are still using it. It joins again first, so the
   * application is never empty.
   */
  private void rejoin(Job old) throws InterruptedException {
    Application leaving = Objects.requireNonNull(application);
    application = join(directory);
    old.tally().noteLeaving(old.number());
    leaving.close();
    old.threads().stop();
    work(old.phase(), old.tally(), old.number());
  }
}
