package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.ApplicationOptions;
import dev.ppl.EventSource;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.application.TestAccess;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Sandbox;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** One run of a scenario, in an application of its own, with the victim dying at one point. */
final class CrashRun implements AutoCloseable {
  /** In place of a point of recovery: the first recoverer lives. */
  static final int NO_SECOND_DEATH = -1;

  final Sandbox sandbox = new Sandbox();
  final SimulatedParticipant victim = new SimulatedParticipant(true);
  private final SimulatedParticipant survivor = new SimulatedParticipant(false);
  private final SimulatedParticipant recoverer = new SimulatedParticipant(true);
  private final int point;
  private final int recoveryPoint;
  private final List<Exit> exits = new ArrayList<>();
  private Future<Exit> victimExit;
  private boolean completed;
  private boolean recoveryCompleted = true;

  CrashRun(int point, int recoveryPoint) {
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
    completed = victim.platform.process.dieAfter(point, operation);
    victim.dispose();
    victim.platform.sleep.runOnFirstSleep();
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
        .containsExactly(survivor().index());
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
