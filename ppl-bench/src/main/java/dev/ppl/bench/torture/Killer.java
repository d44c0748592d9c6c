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
  private final WorkerSet crew;
  private final ActionLog diary;
  private final Random random;

  long kills;
  long pauses;
  long rejoins;

  Killer(Launcher launcher, WorkerSet crew, ActionLog diary, long seed) {
    this.launcher = launcher;
    this.crew = crew;
    this.diary = diary;
    random = new Random(seed);
  }

  void strike(Phase phase, Tally ledger) throws IOException, InterruptedException {
    List<Victim> targets = new ArrayList<>(crew.members());
    Collections.shuffle(targets, random);
    Victim first = targets.get(0);
    Victim second = targets.get(1);
    List<Victim> killed = new ArrayList<>();
    delay(8);
    if (random.nextInt(4) == 0) {
      Victim leaver = targets.get(random.nextInt(targets.size()));
      diary.note("have " + leaver + " leave and rejoin");
      leaver.order(TortureWorker.REJOIN);
      rejoins++;
      delay(20);
    }
    switch (random.nextInt(4)) {
      case 0 -> killed.add(kill(first, ledger));
      case 1 -> {
        signal(second, "STOP");
        pauses++;
        delay(5);
        killed.add(kill(random.nextInt(3) == 0 ? second : first, ledger));
        delay(15);
        signal(second, "CONT");
      }
      default -> {
        // The second may well be recovering the first.
        killed.add(kill(first, ledger));
        delay(10);
        killed.add(kill(second, ledger));
      }
    }
    replace(killed, phase, ledger);
  }

  /** Kills one chosen worker. */
  void strikeDown(Victim victim, Phase phase, Tally ledger)
      throws IOException, InterruptedException {
    delay(8);
    replace(List.of(kill(victim, ledger)), phase, ledger);
  }

  private void replace(List<Victim> killed, Phase phase, Tally ledger)
      throws IOException, InterruptedException {
    for (Victim victim : killed) {
      crew.replace(victim, phase);
    }
    // The survivors are at full speed for the recovery that the deaths have just set off.
    delay(4);
    ledger.setLull(true);
    diary.note("await every thread's progress");
    crew.await();
    ledger.setLull(false);
    LockSupport.parkNanos(TrialThreads.LULL_PAUSE_NANOS);
  }

  private Victim kill(Victim victim, Tally ledger) {
    diary.note("SIGKILL " + victim);
    ledger.noteKilling(victim.number);
    victim.kill();
    kills++;
    return victim;
  }

  private void signal(Victim victim, String signal) throws IOException {
    diary.note("SIG" + signal + " " + victim);
    launcher.signal(victim, signal);
  }

  private void delay(int mostMillis) {
    LockSupport.parkNanos(random.nextInt(mostMillis * 1_000_000));
  }
}
