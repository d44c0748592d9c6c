package dev.ppl.bench.torture;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;

/**
 * Kills and pauses workers, and makes them rejoin. Each injection begins when every worker is known
 * to be making progress.
 */
final class FaultInjector {
  /** The most kills of one injection, which leaves survivors to do the recovery. */
  static final int MAX_KILLS = 2;

  private final Launcher launcher;
  private final WorkerSet workerSet;
  private final ActionLog log;
  private final Random random;

  long kills;
  long pauses;
  long rejoins;

  FaultInjector(Launcher launcher, WorkerSet workerSet, ActionLog log, long seed) {
    this.launcher = launcher;
    this.workerSet = workerSet;
    this.log = log;
    random = new Random(seed);
  }

  void inject(Phase phase, Tally tally) throws IOException, InterruptedException {
    List<TrialProcess> targets = new ArrayList<>(workerSet.members());
    Collections.shuffle(targets, random);
    TrialProcess first = targets.get(0);
    TrialProcess second = targets.get(1);
    List<TrialProcess> killed = new ArrayList<>();
    delay(8);
    if (random.nextInt(4) == 0) {
      TrialProcess leaver = targets.get(random.nextInt(targets.size()));
      log.note("have " + leaver + " leave and rejoin");
      leaver.send(TortureWorker.REJOIN);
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

  /** Kills one chosen worker, and replaces it. */
  void killAndReplace(TrialProcess worker, Phase phase, Tally tally)
      throws IOException, InterruptedException {
    delay(8);
    replace(List.of(kill(worker, tally)), phase, tally);
  }

  private void replace(List<TrialProcess> killed, Phase phase, Tally tally)
      throws IOException, InterruptedException {
    for (TrialProcess worker : killed) {
      workerSet.replace(worker, phase);
    }
    // Lets the survivors run unthrottled during the recovery that the deaths have just set off.
    delay(4);
    tally.setThrottled(true);
    log.note("await every thread's progress");
    workerSet.await();
    tally.setThrottled(false);
    LockSupport.parkNanos(TrialThreads.THROTTLE_PAUSE_NANOS);
  }

  private TrialProcess kill(TrialProcess worker, Tally tally) {
    log.note("SIGKILL " + worker);
    tally.noteKilling(worker.number);
    worker.kill();
    kills++;
    return worker;
  }

  private void signal(TrialProcess worker, String signal) throws IOException {
    log.note("SIG" + signal + " " + worker);
    launcher.signal(worker, signal);
  }

  private void delay(int maxMillis) {
    LockSupport.parkNanos(random.nextInt(maxMillis * 1_000_000));
  }
}
