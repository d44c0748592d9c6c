package dev.ppl.bench.torture;

import dev.ppl.Application;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.Folder;
import dev.ppl.core.audit.Audit;
import dev.ppl.core.store.FileNames;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/**
 * Runs the rounds of a torture. A round is a fault phase and then a fault-free one, each verified
 * at its end. The supervisor is a participant only while it verifies, so every recovery is done by
 * a worker that may be killed too.
 */
final class Campaign {
  private static final int TRIALS_PER_ROUND = 3;
  private static final int SPARES = 12;

  /** Few, because each takes seconds, in which the pools start workers and keep killing them. */
  private static final int INJECTIONS_INTO_POOLS = 2;

  /** A new application now and then provides a new index 0 to kill. */
  private static final int ROUNDS_PER_APPLICATION = 10;

  private static final Duration REPORT_INTERVAL = Duration.ofSeconds(30);

  private final Path directory;
  private final Launcher launcher;
  private final ActionLog log;
  private final WorkerSet workerSet;
  private final FaultInjector injector;
  private final Random random;
  private final Set<TrialKind> kinds;
  private final List<TrialKind> undrawn = new ArrayList<>();
  private final Map<TrialKind, Long> steps = new EnumMap<>(TrialKind.class);
  private long creatorsKilled;
  private long errors;

  Campaign(Path directory, Launcher launcher, ActionLog log, long seed, Set<TrialKind> kinds) {
    this.kinds = kinds;
    this.directory = directory;
    this.launcher = launcher;
    this.log = log;
    random = new Random(seed);
    workerSet = new WorkerSet(launcher, log);
    injector = new FaultInjector(launcher, workerSet, log, random.nextLong());
  }

  /** Runs until either limit is reached, and returns a summary. */
  String run(Duration time, long kills) throws IOException, InterruptedException {
    log.note("archive the workers' classes");
    launcher.archiveClasses();
    Duration nextReport = REPORT_INTERVAL;
    int round = 0;
    do {
      if (round++ % ROUNDS_PER_APPLICATION == 0) {
        workerSet.killAll();
      }
      List<TrialKind> drawn = drawTrials();
      runWithFaults(new Phase(random.nextLong(), false, drawn), kills);
      runFaultFree(new Phase(random.nextLong(), true, drawn));
      if (log.age().compareTo(nextReport) > 0) {
        System.out.println(summary());
        nextReport = nextReport.plus(REPORT_INTERVAL);
      }
    } while (injector.kills < kills && log.age().compareTo(time) < 0);
    workerSet.killAll();
    checkThatTheNextApplicationCleansUp();
    return summary() + "\nsteps: " + steps;
  }

  private String summary() {
    return String.format(
        Locale.ROOT,
        "%d s: %d kills (%d of index 0), %d pauses, %d rejoins, %d Errors",
        log.age().toSeconds(),
        injector.kills,
        creatorsKilled,
        injector.pauses,
        injector.rejoins,
        errors);
  }

  /** Draws without replacement, so that every kind of trial runs equally often. */
  private List<TrialKind> drawTrials() {
    List<TrialKind> drawn = new ArrayList<>();
    while (drawn.size() < Math.min(TRIALS_PER_ROUND, kinds.size())) {
      if (undrawn.isEmpty()) {
        undrawn.addAll(kinds);
        Collections.shuffle(undrawn, random);
      }
      TrialKind next = undrawn.get(undrawn.size() - 1);
      if (next.runsAlone() && !drawn.isEmpty()) {
        break; // It has the next round.
      }
      undrawn.remove(undrawn.size() - 1);
      if (next.runsAlone()) {
        return List.of(next);
      }
      if (!drawn.contains(next)) {
        drawn.add(next);
      }
    }
    return drawn;
  }

  private void runWithFaults(Phase phase, long kills) throws IOException, InterruptedException {
    boolean newApplication = workerSet.members().isEmpty();
    workerSet.startWorkers(SPARES, phase);
    Tally tally = begin(phase);
    if (newApplication) {
      // Kills index 0 at once. Left to chance, that worker might first rejoin under another index.
      injector.killAndReplace(workerSet.members().get(0), phase, tally);
      creatorsKilled++;
    }
    int injections =
        phase.kinds().contains(TrialKind.POOL) ? INJECTIONS_INTO_POOLS : Integer.MAX_VALUE;
    while (injections-- > 0
        && workerSet.spares() >= FaultInjector.MAX_KILLS
        && injector.kills < kills) {
      injector.inject(phase, tally);
    }
    verify(phase, tally);
  }

  private void runFaultFree(Phase phase) throws IOException, InterruptedException {
    verify(phase, begin(phase));
  }

  private Tally begin(Phase phase) throws IOException, InterruptedException {
    log.note("begin " + phase);
    Tally tally = new Tally(phase.tallyFile(directory));
    workerSet.begin(phase);
    workerSet.await();
    return tally;
  }

  private void verify(Phase phase, Tally tally) throws IOException, InterruptedException {
    log.note("quiesce the workers");
    workerSet.quiesce();
    try (Application application = TortureWorker.join(directory)) {
      log.note("await the recovery of the departed");
      // Counts slots, not participants: a recovery goes on after the exit has been announced.
      while (((ApplicationImpl) application).context().roster().members().size()
          > WorkerSet.SIZE + 1) {
        Thread.sleep(1);
      }
      log.note("verify " + phase);
      Audit.check(application);
      for (TrialKind kind : phase.kinds()) {
        Trial trial = kind.open(application, tally, Trial.SUPERVISOR, phase.seed());
        trial.verify();
        errors += trial.errors();
        injector.kills += trial.kills();
        steps.merge(kind, tally.page(kind).get(Trial.STEPS), Long::sum);
      }
      Audit.check(application);
      requireFiles(1, "besides the control file, after every element was deleted");
    }
    Files.delete(phase.tallyFile(directory));
  }

  private void checkThatTheNextApplicationCleansUp() throws IOException {
    log.note("form and leave one more application");
    TortureWorker.join(directory).close();
    requireFiles(0, "after the last participant has left");
  }

  private void requireFiles(int count, String when) throws IOException {
    List<Path> files = new ArrayList<>(Folder.list(Platforms.current().folderIn(directory)));
    if (count > 0) {
      // A pool that is killed while it launches a worker may leave a scratch file, which is removed
      // with the application.
      files.removeIf(FileNames::isScratch);
    }
    if (files.size() != count) {
      throw new AssertionError("files are left " + when + ": " + files);
    }
  }
}
