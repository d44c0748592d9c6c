package dev.ppl.bench.torture;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Ppl;
import dev.ppl.shm.Platforms;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A victim's main class. It takes orders on its input and answers each with one line. Any other
 * output means a failure. It ends with its input, and so with the supervisor.
 */
public final class TortureWorker {
  static final String APPLICATION = "torture";
  static final String DONE = "done";

  /** Is followed by the phase and the worker's number in it. */
  static final String WORK = "work";

  static final String JOIN = "join";
  static final String REJOIN = "rejoin";
  static final String REST = "rest";

  private final Path directory;
  private @Nullable Application application;
  private @Nullable Job job;

  private record Job(Phase phase, Tally ledger, int number, TrialThreads shift) {}

  private TortureWorker(Path directory) {
    this.directory = directory;
  }

  /** Takes the torture's directory, and a phase to rehearse. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          failure.printStackTrace(System.out);
          Runtime.getRuntime().halt(1);
        });
    TortureWorker worker = new TortureWorker(Path.of(args[0]));
    worker.rehearse(Phase.decode(args[1]));
    answer();
    BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String order = orders.readLine(); order != null; order = orders.readLine()) {
      worker.obey(order.split(" ", -1));
    }
    System.exit(0);
  }

  private static void answer() {
    System.out.println(DONE);
  }

  /** Runs the code once in a private application, so that no kill is spent on class loading. */
  private void rehearse(Phase phase) throws IOException, InterruptedException {
    Path own =
        Files.createDirectory(directory.resolve("rehearsal-" + ProcessHandle.current().pid()));
    try (Application alone =
        Ppl.open(ApplicationOptions.named(APPLICATION).directory(own).maxParticipants(2))) {
      alone.abnormalExit().occurred();
      Tally tally = new Tally(phase.ledgerFile(own));
      TrialThreads shift = new TrialThreads(alone, phase, tally, tally.token(1), () -> {});
      shift.start();
      for (Subject subject : phase.subjects()) {
        // Nobody can pass these two alone.
        while (subject != Subject.BARRIER
            && subject != Subject.GATE
            && tally.page(subject).get(Trial.STEPS) < 4) {
          Thread.sleep(1);
        }
      }
      shift.rest();
    }
    Files.delete(phase.ledgerFile(own));
    Files.delete(Platforms.current().folderIn(own));
    Files.delete(own);
  }

  private void obey(String[] order) throws IOException, InterruptedException {
    switch (order[0]) {
      case JOIN -> {
        application = join(directory);
        answer();
      }
      case WORK -> {
        Phase phase = Phase.decode(order[1]);
        work(phase, new Tally(phase.ledgerFile(directory)), Integer.parseInt(order[2]));
      }
      case REJOIN -> rejoin(Objects.requireNonNull(job));
      case REST -> {
        Objects.requireNonNull(job).shift().rest();
        answer();
      }
      default -> throw new IllegalArgumentException("unknown order: " + order[0]);
    }
  }

  static Application join(Path directory) {
    Application joined = Ppl.open(ApplicationOptions.named(APPLICATION).directory(directory));
    // Showing an interest keeps the kills out of the log.
    joined.abnormalExit().occurred();
    return joined;
  }

  private void work(Phase phase, Tally tally, int number) {
    TrialThreads shift =
        new TrialThreads(
            Objects.requireNonNull(application),
            phase,
            tally,
            tally.token(number),
            TortureWorker::answer);
    job = new Job(phase, tally, number, shift);
    shift.start();
  }

  /** Closes under its own running threads. It joins first, so the application is never empty. */
  private void rejoin(Job old) throws InterruptedException {
    Application leaving = Objects.requireNonNull(application);
    application = join(directory);
    old.ledger().noteLeaving(old.number());
    leaving.close();
    old.shift().stop();
    work(old.phase(), old.ledger(), old.number());
  }
}
