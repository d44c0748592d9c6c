package dev.ppl.bench.torture;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;

/** Deals the blows of a storm. Each begins when every worker is known to be at work. */
final class Killer {
  /** The most kills of one blow, which leaves survivors to do the recovery. */
  static final int MOST_KILLS = 2;

  private final Launcher launcher;
  private final WorkerSet workerSet;
  private final ActionLog log;
  private final Random random;

  long kills;
  long pauses;
  long rejoins;

  Killer(Launcher launcher, WorkerSet workerSet, ActionLog log, long seed) {
    this.launcher = launcher;
    this.workerSet = workerSet;
    this.log = log;
    random = new Random(seed);
  }

  void strike(Phase phase, Tally tally) throws IOException, InterruptedException {
    List<Victim> targets = new ArrayList<>(workerSet.members());
    Collections.shuffle(targets, random);
    Victim first = targets.get(0);
    Victim second = targets.get(1);
    List<Victim> killed = new ArrayList<>();
    delay(8);
    if (random.nextInt(4) == 0) {
      Victim leaver = targets.get(random.nextInt(targets.size()));
      log.note("have " + leaver + " leave and rejoin");
      leaver.order(TortureWorker.REJOIN);
      rejoins++;
      delay(20);
    }
    switch (random.nextInt(4)) {
      case 0 -> killed.add(kill(first, tally));
      case 1 -> {
        signal(second, "STOP");
        pauses++;
        delay(5);
        killed.add(kill(random.nextInt(3) == 0 ? second : first, tally));
        delay(15);
        signal(second, "CONT");
      }
      default -> {
        // The second may well be recovering the first.
        killed.add(kill(first, tally));
        delay(10);
        killed.add(kill(second, tally));
      }
    }
    replace(killed, phase, tally);
  }

  /** Kills one chosen worker. */
  void strikeDown(Victim victim, Phase phase, Tally tally)
      throws IOException, InterruptedException {
    delay(8);
    replace(List.of(kill(victim, tally)), phase, tally);
  }

  private void replace(List<Victim> killed, Phase phase, Tally tally)
      throws IOException, InterruptedException {
    for (Victim victim : killed) {
      workerSet.replace(victim, phase);
    }
    // The survivors are at full speed for the recovery that the deaths have just set off.
    delay(4);
    tally.setLull(true);
    log.note("await every thread's progress");
    workerSet.await();
    tally.setLull(false);
    LockSupport.parkNanos(TrialThreads.LULL_PAUSE_NANOS);
  }

  private Victim kill(Victim victim, Tally tally) {
    log.note("SIGKILL " + victim);
    tally.noteKilling(victim.number);
    victim.kill();
    kills++;
    return victim;
  }

  private void signal(Victim victim, String signal) throws IOException {
    log.note("SIG" + signal + " " + victim);
    launcher.signal(victim, signal);
  }

  private void delay(int mostMillis) {
    LockSupport.parkNanos(random.nextInt(mostMillis * 1_000_000));
  }
}
