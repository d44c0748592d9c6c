package dev.ppl.bench.torture;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** The workers that are in the application, and those started ahead to replace them. */
final class WorkerSet {
  static final int SIZE = 4;

  private final Launcher launcher;
  private final ActionLog log;
  private final List<TrialProcess> members = new ArrayList<>();
  private final Deque<TrialProcess> spares = new ArrayDeque<>();
  private int numbered;

  WorkerSet(Launcher launcher, ActionLog log) {
    this.launcher = launcher;
    this.log = log;
  }

  /**
   * Starts JVMs between phases, until the set is full and has its spares. The first to join has
   * index 0.
   */
  void startWorkers(int spareCount, Phase warmUpPhase) throws IOException, InterruptedException {
    while (members.size() + spares.size() < SIZE + spareCount) {
      spares.add(launcher.start(warmUpPhase));
    }
    for (TrialProcess spare : spares) {
      log.note("await the start of PID " + spare.pid());
      spare.await();
    }
    while (members.size() < SIZE) {
      joinSpare().await();
    }
  }

  private TrialProcess joinSpare() throws IOException {
    TrialProcess worker = spares.remove();
    members.add(worker);
    worker.send(TortureWorker.JOIN);
    return worker;
  }

  int spares() {
    return spares.size();
  }

  List<TrialProcess> members() {
    return List.copyOf(members);
  }

  void begin(Phase phase) throws IOException {
    numbered = 0;
    for (TrialProcess member : members) {
      assign(member, phase);
    }
  }

  private void assign(TrialProcess worker, Phase phase) throws IOException {
    worker.number = ++numbered;
    worker.send(TortureWorker.WORK + " " + phase.encode() + " " + worker.number);
  }

  /** Puts a spare in the place of a worker that was killed. */
  void replace(TrialProcess killed, Phase phase) throws IOException, InterruptedException {
    killed.awaitExit();
    members.remove(killed);
    assign(joinSpare(), phase);
  }

  /** Waits until every member has carried out its commands. */
  void await() throws InterruptedException {
    for (TrialProcess member : members) {
      member.await();
    }
  }

  void quiesce() throws IOException, InterruptedException {
    for (TrialProcess member : members) {
      member.send(TortureWorker.QUIESCE);
    }
    await();
  }

  /** Kills all members, which leaves the application's files to the next one. */
  void killAll() throws IOException, InterruptedException {
    members.forEach(TrialProcess::kill);
    for (TrialProcess member : members) {
      member.awaitExit();
    }
    members.clear();
  }
}
