package dev.ppl.bench.torture;

import dev.ppl.core.application.Folder;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The torture's command line, its watchdog and its report. */
@Command(
    name = "torture",
    sortOptions = false,
    description =
        "Has JVMs hammer every kind of element while it kills and pauses them at random, and checks that nothing is lost, doubled, leaked or stuck.",
    exitCodeListHeading = "Exit status:%n",
    exitCodeList = {"0:every check held", "1:a check failed", "2:a bad option"})
public final class Torture implements Callable<Integer> {
  private static final Duration STALL = Duration.ofSeconds(30);
  private static final long DEFAULT_SECONDS = 60;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "Start no round after N seconds. Default: 60, or no limit with --kills.")
  private @Nullable Long seconds;

  @Option(names = "--kills", paramLabel = "N", description = "Stop after at least N kills.")
  private @Nullable Long kills;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Repeat the choices of an earlier run; the scheduler's will differ.")
  private long seed = ThreadLocalRandom.current().nextLong(1_000_000_000);

  @Option(
      names = "--platform",
      paramLabel = "NAME",
      description = "The back end: native, portable or auto (the default).")
  private String platform = "auto";

  @Option(
      names = "--trials",
      paramLabel = "NAME",
      split = ",",
      description = "Only some of ${COMPLETION-CANDIDATES}.")
  List<TrialKind> trials = new ArrayList<>();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this text.")
  boolean help;

  private final CompletableFuture<String> failure = new CompletableFuture<>();
  private final ActionLog log = new ActionLog();

  private Torture() {}

  /** See {@code --help}. */
  public static void main(String[] args) {
    System.exit(new CommandLine(new Torture()).execute(args));
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Set<TrialKind> kinds =
        trials.isEmpty() ? EnumSet.allOf(TrialKind.class) : EnumSet.copyOf(trials);
    long killLimit = positive("--kills", kills, Long.MAX_VALUE);
    Duration time =
        Duration.ofSeconds(
            positive("--seconds", seconds, kills == null ? DEFAULT_SECONDS : Long.MAX_VALUE));
    String options = "--seed " + seed + " --platform " + choosePlatform();
    System.out.println("torture " + options);

    Path directory = Files.createTempDirectory(Folder.createDirectory(null), "ppl-torture-");
    Launcher launcher = new Launcher(directory, failure::complete);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> cleanUp(launcher, directory)));
    FutureTask<String> campaign =
        new FutureTask<>(
            () -> new Campaign(directory, launcher, log, seed, kinds).run(time, killLimit));
    Thread supervisor = new Thread(campaign, "supervisor");
    supervisor.setDaemon(true);
    supervisor.start();

    String summary = watch(campaign);
    if (failure.isDone()) {
      PostMortem.print(launcher, log, supervisor);
      System.out.println("\nFAILED with " + options + ": " + failure.join());
      return 1;
    }
    System.out.println(summary + "\nPASSED with " + options);
    return 0;
  }

  private long positive(String option, @Nullable Long value, long otherwise) {
    if (value != null && value < 1) {
      throw badOption(option + " is " + value + "; it must be 1 or more");
    }
    return value == null ? otherwise : value;
  }

  private String choosePlatform() {
    System.setProperty("ppl.platform", platform);
    try {
      return Platforms.current().name();
    } catch (IllegalArgumentException unusable) {
      throw badOption("cannot use --platform: " + unusable.getMessage());
    }
  }

  private ParameterException badOption(String message) {
    return new ParameterException(new CommandLine(this), message);
  }

  /** Returns the campaign's summary, or null after a failure. */
  private @Nullable String watch(FutureTask<String> campaign) throws InterruptedException {
    while (!failure.isDone()) {
      try {
        return campaign.get(100, TimeUnit.MILLISECONDS);
      } catch (TimeoutException running) {
        if (log.sinceLastAction().compareTo(STALL) > 0) {
          failure.complete("no progress for " + STALL.toSeconds() + " s");
        }
      } catch (ExecutionException e) {
        Throwable cause = Objects.requireNonNull(e.getCause());
        cause.printStackTrace(System.out);
        failure.complete(cause.toString());
      }
    }
    return null;
  }

  private static void cleanUp(Launcher launcher, Path directory) {
    launcher.close();
    // The supervisor's thread may still be making or removing a file.
    for (int tries = 0; Files.exists(directory); tries++) {
      try (Stream<Path> files = Files.walk(directory)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(file);
        }
      } catch (IOException | UncheckedIOException e) {
        if (tries == 10) {
          System.err.println("cannot remove " + directory + ": " + e);
          return;
        }
      }
    }
  }
}
