package dev.ppl.bench.torture;

import dev.ppl.Application;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.Folder;
import dev.ppl.core.audit.Audit;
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
 * The rounds of a torture: a storm, then a calm, each judged at its end. The supervisor is a
 * participant only while it judges, so every recovery is done by a worker that may be killed too.
 */
final class Campaign {
  private static final int SUBJECTS_PER_ROUND = 3;
  private static final int RESERVES = 12;

  /** A new application now and then gives the killer a new index 0. */
  private static final int ROUNDS_PER_APPLICATION = 10;

  private static final Duration REPORT_INTERVAL = Duration.ofSeconds(30);

  private final Path directory;
  private final Launcher launcher;
  private final ActionLog log;
  private final WorkerSet workerSet;
  private final Killer killer;
  private final Random random;
  private final Set<Subject> subjects;
  private final List<Subject> deck = new ArrayList<>();
  private final Map<Subject, Long> steps = new EnumMap<>(Subject.class);
  private long formersKilled;

  Campaign(Path directory, Launcher launcher, ActionLog log, long seed, Set<Subject> subjects) {
    this.subjects = subjects;
    this.directory = directory;
    this.launcher = launcher;
    this.log = log;
    random = new Random(seed);
    workerSet = new WorkerSet(launcher, log);
    killer = new Killer(launcher, workerSet, log, random.nextLong());
  }

  /** Runs until either limit is reached, and returns a summary. */
  String run(Duration time, long kills) throws IOException, InterruptedException {
    log.note("archive the workers' classes");
    launcher.archiveClasses();
    Duration nextReport = REPORT_INTERVAL;
    int round = 0;
    do {
      if (round++ % ROUNDS_PER_APPLICATION == 0) {
        workerSet.wipeOut();
      }
      List<Subject> hand = deal();
      storm(new Phase(random.nextLong(), false, hand), kills);
      calm(new Phase(random.nextLong(), true, hand));
      if (log.age().compareTo(nextReport) > 0) {
        System.out.println(tally());
        nextReport = nextReport.plus(REPORT_INTERVAL);
      }
    } while (killer.kills < kills && log.age().compareTo(time) < 0);
    workerSet.wipeOut();
    checkThatTheNextApplicationCleansUp();
    return tally() + "\nsteps: " + steps;
  }

  private String tally() {
    return String.format(
        Locale.ROOT,
        "%d s: %d kills (%d of index 0), %d pauses, %d rejoins",
        log.age().toSeconds(),
        killer.kills,
        formersKilled,
        killer.pauses,
        killer.rejoins);
  }

  /** Every subject has its turn before any has another. */
  private List<Subject> deal() {
    List<Subject> hand = new ArrayList<>();
    while (hand.size() < Math.min(SUBJECTS_PER_ROUND, subjects.size())) {
      if (deck.isEmpty()) {
        deck.addAll(subjects);
        Collections.shuffle(deck, random);
      }
      Subject next = deck.remove(deck.size() - 1);
      if (!hand.contains(next)) {
        hand.add(next);
      }
    }
    return hand;
  }

  private void storm(Phase phase, long kills) throws IOException, InterruptedException {
    boolean forms = workerSet.members().isEmpty();
    workerSet.recruit(RESERVES, phase);
    Tally tally = begin(phase);
    if (forms) {
      // Left to chance, it might have rejoined under another index first.
      killer.strikeDown(workerSet.members().get(0), phase, tally);
      formersKilled++;
    }
    while (workerSet.reserves() >= Killer.MOST_KILLS && killer.kills < kills) {
      killer.strike(phase, tally);
    }
    judge(phase, tally);
  }

  private void calm(Phase phase) throws IOException, InterruptedException {
    judge(phase, begin(phase));
  }

  private Tally begin(Phase phase) throws IOException, InterruptedException {
    log.note("begin " + phase);
    Tally tally = new Tally(phase.ledgerFile(directory));
    workerSet.begin(phase);
    workerSet.await();
    return tally;
  }

  private void judge(Phase phase, Tally tally) throws IOException, InterruptedException {
    log.note("bring the workers to rest");
    workerSet.rest();
    try (Application application = TortureWorker.join(directory)) {
      log.note("await the recovery of the departed");
      // Slots and not participants, because a recovery goes on after its announcement.
      while (((ApplicationImpl) application).context().roster().members().size()
          > WorkerSet.SIZE + 1) {
        Thread.sleep(1);
      }
      log.note("judge " + phase);
      Audit.check(application);
      for (Subject subject : phase.subjects()) {
        subject.open(application, tally, Trial.SUPERVISOR, phase.seed()).judge();
        steps.merge(subject, tally.page(subject).get(Trial.STEPS), Long::sum);
      }
      Audit.check(application);
      requireFiles(1, "besides the control file, after every element was deleted");
    }
    Files.delete(phase.ledgerFile(directory));
  }

  private void checkThatTheNextApplicationCleansUp() throws IOException {
    log.note("form and leave one more application");
    TortureWorker.join(directory).close();
    requireFiles(0, "after the last participant has left");
  }

  private void requireFiles(int count, String when) throws IOException {
    List<Path> files = Folder.list(Platforms.current().folderIn(directory));
    if (files.size() != count) {
      throw new AssertionError("files are left " + when + ": " + files);
    }
  }
}
