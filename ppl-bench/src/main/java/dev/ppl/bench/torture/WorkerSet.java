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
  private final List<Victim> members = new ArrayList<>();
  private final Deque<Victim> reserves = new ArrayDeque<>();
  private int numbered;

  WorkerSet(Launcher launcher, ActionLog log) {
    this.launcher = launcher;
    this.log = log;
  }

  /** Starts workers while the others rest, and fills the crew. The first to join has index 0. */
  void recruit(int spare, Phase rehearsal) throws IOException, InterruptedException {
    while (members.size() + reserves.size() < SIZE + spare) {
      reserves.add(launcher.start(rehearsal));
    }
    for (Victim reserve : reserves) {
      log.note("await the start of PID " + reserve.pid());
      reserve.await();
    }
    while (members.size() < SIZE) {
      enrol().await();
    }
  }

  private Victim enrol() throws IOException {
    Victim victim = reserves.remove();
    members.add(victim);
    victim.order(TortureWorker.JOIN);
    return victim;
  }

  int reserves() {
    return reserves.size();
  }

  List<Victim> members() {
    return List.copyOf(members);
  }

  void begin(Phase phase) throws IOException {
    numbered = 0;
    for (Victim member : members) {
      assign(member, phase);
    }
  }

  private void assign(Victim victim, Phase phase) throws IOException {
    victim.number = ++numbered;
    victim.order(TortureWorker.WORK + " " + phase.encode() + " " + victim.number);
  }

  /** Puts a reserve in the place of a worker that was killed. */
  void replace(Victim killed, Phase phase) throws IOException, InterruptedException {
    killed.dismiss();
    members.remove(killed);
    assign(enrol(), phase);
  }

  /** Waits until every member has carried out its orders. */
  void await() throws InterruptedException {
    for (Victim member : members) {
      member.await();
    }
  }

  void rest() throws IOException, InterruptedException {
    for (Victim member : members) {
      member.order(TortureWorker.REST);
    }
    await();
  }

  /** Kills all members, which leaves the application's files to the next one. */
  void wipeOut() throws IOException, InterruptedException {
    members.forEach(Victim::kill);
    for (Victim member : members) {
      member.dismiss();
    }
    members.clear();
  }
}
