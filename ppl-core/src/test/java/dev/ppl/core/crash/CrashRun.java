package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.ApplicationOptions;
import dev.ppl.EventSource;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.kinds.ElementKinds;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.core.wait.CallRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/** One run of a scenario, in an application of its own, with the victim dying at one point. */
final class CrashRun implements AutoCloseable {
  /** In place of a point of recovery: the first recoverer lives. */
  static final int NO_SECOND_DEATH = -1;

  final Sandbox sandbox = new Sandbox();
  final SimulatedParticipant victim = new SimulatedParticipant(true);
  private final SimulatedParticipant survivor = new SimulatedParticipant(false);
  private final SimulatedParticipant recoverer = new SimulatedParticipant(true);
  private final Fault fault;
  private final int point;
  private final int recoveryPoint;
  private final List<Exit> exits = new ArrayList<>();
  private Future<Exit> victimExit;
  private boolean completed;
  private boolean victimLives;
  private boolean killsVictim;
  private boolean recoveryCompleted = true;

  CrashRun(Fault fault, int point, int recoveryPoint) {
    this.fault = fault;
    this.point = point;
    this.recoveryPoint = recoveryPoint;
  }

  ApplicationOptions options() {
    return sandbox.options().maxParticipants(6).size(1 << 20);
  }

  ApplicationImpl survivor() {
    if (!survivor.hasJoined()) {
      // Asking keeps each death from being logged as unheard of.
      survivor.join(options()).abnormalExit().occurred();
    }
    return survivor.join(options());
  }

  ApplicationImpl victim() {
    return victim.join(options());
  }

  /** Starts a call of the survivor's, and returns once it sleeps. */
  <T> Call<T> sleeper(Callable<T> work) throws Exception {
    return survivor.sleeper(work);
  }

  Call<Void> blocked(Call.Action work) throws Exception {
    return sleeper(
        () -> {
          work.run();
          return null;
        });
  }

  /** Has the crash also check that the survivor hears of the exit without asking again. */
  void watchVictim() {
    int index = victim().index();
    victimExit =
        survivor().participants().stream()
            .filter(each -> each.index() == index)
            .findAny()
            .orElseThrow()
            .onExit();
  }

  /** For a scenario in which participations close before its end. */
  void releaseWatchers() {
    victim.platform.releaseWatcher();
    survivor.platform.releaseWatcher();
  }

  /** Has the victim die in an operation, recovers it, and audits the application. */
  void crash(Call.Action operation) throws Exception {
    crash(operation, () -> {});
  }

  /**
   * Like {@link #crash(Call.Action)}, with something that happens when the operation falls asleep,
   * or else between the death and the recovery.
   */
  void crash(Call.Action operation, Call.Action meanwhile) throws Exception {
    List<Integer> dead = new ArrayList<>();
    if (victim.hasJoined()) {
      dead.add(victim().index());
    }
    boolean diesTwice = recoveryPoint != NO_SECOND_DEATH && survivor.hasJoined();
    if (diesTwice) {
      dead.add(recoverer.join(options()).index());
    }
    victim.platform.sleep.setOnFirstSleep(meanwhile);
    if (fault == Fault.DEATH) {
      completed = victim.platform.process.dieAfter(point, operation);
      victim.dispose();
      victim.platform.sleep.runOnFirstSleep();
    } else {
      completed = victim.platform.process.throwAfter(point, fault, operation);
      carryOn();
      if (victimLives) {
        dead.clear();
      }
    }
    if (diesTwice) {
      ApplicationImpl first = recoverer.join(options());
      recoveryCompleted = recoverer.platform.process.dieAfter(recoveryPoint, first::recoverDead);
      recoverer.dispose();
    }
    if (survivor.hasJoined()) {
      survivor().recoverDead();
      Await.sound(survivor());
      if (victimExit != null) {
        victimExit.get(Await.LIMIT.toSeconds(), TimeUnit.SECONDS);
      }
      checkAnnouncedOnce(dead);
    }
  }

  /**
   * Has the victim recover from an Error. It then lives on, so that no recovery of a death can hide
   * what the Error left, unless it still holds something that the scenario expects back.
   */
  private void carryOn() throws Exception {
    if (!victim.hasJoined()) {
      victim.platform.sleep.runOnFirstSleep();
      return;
    }
    ApplicationImpl application = victim();
    CallRegistry calls = application.context().store().waits().calls();
    calls.unwindFailed();
    victim.platform.sleep.runOnFirstSleep();
    if (application.context().lifecycle().closed) {
      Await.until(() -> TestAccess.hasClosed(application));
      return;
    }
    // Either the thread's own next call recovers it, or the watcher's thread does.
    // An Error that was suppressed is found by a look at the stack, on which this test counts as a
    // call.
    if (fault == Fault.ERROR || completed) {
      calls.recoverFailed();
    } else {
      Call.run(calls::recoverFailed).result();
    }
    application.recoverDead(); // Its watcher is held back, and the scene may have other deaths.
    Await.sound(application);
    long thread = Thread.currentThread().getId();
    assertThat(victimsUsers(ElementKind::waiters))
        .as("what the failed call still waits for")
        .noneMatch(
            waiter ->
                waiter.action().startsWith("waits")
                    && (waiter.thread() == null
                        ? !victim.hasSleepers()
                        : waiter.thread() == thread));
    victimLives =
        !killsVictim
            && victimsUsers(ElementKind::holders).isEmpty()
            && victimsUsers(ElementKind::waiters).isEmpty()
            && application.context().roster().members().stream()
                .allMatch(member -> member.phase() != SlotLayout.STARTING);
    if (!victimLives) {
      victim.dispose();
    }
  }

  private List<ElementUser> victimsUsers(
      BiFunction<ElementKind, ElementReader, List<ElementUser>> users) {
    ControlFile control = victim().context().control();
    CheckedReader reader = new CheckedReader(control);
    List<ElementUser> found = new ArrayList<>();
    for (int cell = reader.heapStart(); cell < reader.heapEnd(); cell += ControlLayout.UNIT) {
      long id = reader.get(cell, CellLayout.ID);
      if (CellLayout.isId(id)) {
        ElementKind kind =
            ElementKinds.find(CellLayout.kindCode(reader.get(cell, CellLayout.KIND_WORD)));
        found.addAll(users.apply(kind, new ElementReader(control, reader, id)));
      }
    }
    found.removeIf(user -> user.participant() != victim().index());
    return found;
  }

  /**
   * For a scenario whose checks need the victim dead also after an Error, once it has recovered.
   */
  void killVictimAfterError() {
    killsVictim = true;
  }

  /** Tells whether the operation is cut short by an Error, and not by a death. */
  boolean throwsError() {
    return fault != Fault.DEATH;
  }

  /** Tells whether the victim has recovered from an Error, and holds and waits for nothing. */
  boolean victimLives() {
    return victimLives;
  }

  /** Kills the victim now, recovers it, and audits the application. */
  void killVictim() throws Exception {
    int index = victim().index();
    victim.dispose();
    survivor().recoverDead();
    Await.sound(survivor());
    checkAnnouncedOnce(List.of(index));
  }

  private void checkAnnouncedOnce(List<Integer> dead) throws InterruptedException {
    for (EventSource<Exit> source : List.of(survivor().normalExit(), survivor().abnormalExit())) {
      for (Optional<Exit> exit = source.await(Duration.ZERO);
          exit.isPresent();
          exit = source.await(Duration.ZERO)) {
        exits.add(exit.get());
      }
    }
    assertThat(exits.stream().map(Exit::index).toList()).doesNotHaveDuplicates().containsAll(dead);
    assertThat(survivor().participants().stream().map(Participant::index).toList())
        .containsExactlyInAnyOrderElementsOf(
            victimLives
                ? List.of(survivor().index(), victim().index())
                : List.of(survivor().index()));
  }

  /** Returns the exits that the survivor heard of. */
  List<Exit> exits() {
    return exits;
  }

  /** Tells whether the victim died only after its operation had returned. */
  boolean completed() {
    return completed;
  }

  boolean recoveryCompleted() {
    return recoveryCompleted;
  }

  int recoverySteps() {
    return recoverer.platform.process.steps();
  }

  /**
   * Checks that the operation had all of its effect or none, and tells which. One that returned
   * must have had it, and one that never wrote must not.
   */
  <T> boolean allOrNothing(T actual, T nothing, T all) {
    if (completed) {
      assertThat(actual).as("after the operation has returned").isEqualTo(all);
    } else if (point == 0) {
      assertThat(actual).as("before its first write").isEqualTo(nothing);
    } else {
      assertThat(actual).isIn(nothing, all);
    }
    return Objects.equals(actual, all);
  }

  /** Ends a scenario that has passed: the survivor's work is sound too, and it can leave. */
  void finish() throws Exception {
    Await.sound(survivor());
    if (victimLives) {
      victim.leave();
      Await.sound(survivor());
    }
    survivor.leave();
  }

  @Override
  public void close() throws IOException {
    // After a failure, the survivor might never get out of the application.
    victim.dispose();
    recoverer.dispose();
    TestAccess.forget(survivor.platform);
    survivor.dispose();
    sandbox.close();
  }
}
