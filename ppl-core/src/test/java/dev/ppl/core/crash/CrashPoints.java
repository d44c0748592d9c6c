package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.testing.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Plays a scenario once for each write, wake-up and file operation of the victim's operation, and
 * prints at the end of the run how many points that made.
 *
 * <p>With {@code -Dppl.test.pairs} every scenario is also played for each point of its recovery.
 */
final class CrashPoints implements BeforeEachCallback {
  /** Sets a scene up, calls {@link CrashRun#crash} once, and checks what is left. */
  interface Scenario {
    void play(CrashRun run) throws Exception;
  }

  private static final boolean ALL_PAIRS = Boolean.getBoolean("ppl.test.pairs");
  private static final int THE_END = Integer.MAX_VALUE;

  /** A scene spends most of its time waiting for threads to start and end. */
  private static final int SCENES_AT_ONCE = 4;

  private static final class Tally implements AutoCloseable {
    final AtomicInteger scenarios = new AtomicInteger();
    final AtomicInteger points = new AtomicInteger();
    final AtomicInteger pairs = new AtomicInteger();

    @Override
    public void close() {
      System.out.printf(
          "Crash points covered: %s in %s scenarios, and %s with a second death in recovery%n",
          points, scenarios, pairs);
    }
  }

  private Tally tally;

  @Override
  public void beforeEach(ExtensionContext context) {
    tally =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.GLOBAL)
            .getOrComputeIfAbsent(Tally.class, key -> new Tally(), Tally.class);
  }

  /** Kills the victim at each point of its operation, and after the last. */
  void atEach(Scenario scenario) throws Exception {
    explore(scenario, ALL_PAIRS);
  }

  /** Like {@link #atEach}, and for each also kills the recoverer at each point of the recovery. */
  void atEachPair(Scenario scenario) throws Exception {
    explore(scenario, true);
  }

  /** Lets the operation end, kills the victim, and kills the recoverer at each point. */
  void atEachOfRecovery(Scenario scenario) throws Exception {
    tally.scenarios.incrementAndGet();
    exploreRecovery(scenario, THE_END);
  }

  private void explore(Scenario scenario, boolean pairs) throws Exception {
    tally.scenarios.incrementAndGet();
    int steps = play(scenario, THE_END, CrashRun.NO_SECOND_DEATH).victim.platform.process.steps();
    assertThat(steps).as("the operation's steps").isPositive();
    int points = sweep(steps, point -> play(scenario, point, CrashRun.NO_SECOND_DEATH).completed());
    tally.points.addAndGet(points);
    for (int point = 0; pairs && point < points; point++) {
      exploreRecovery(scenario, point);
    }
  }

  private void exploreRecovery(Scenario scenario, int point) throws Exception {
    int steps = play(scenario, point, THE_END).recoverySteps();
    if (steps > 0) {
      tally.pairs.addAndGet(
          sweep(steps, second -> play(scenario, point, second).recoveryCompleted()));
    }
  }

  private interface Attempt {
    boolean getsToTheEnd(int point) throws Exception;
  }

  /** Returns how many points there were. Timing may add a few to those of the trial run. */
  private static int sweep(int steps, Attempt attempt) throws Exception {
    AtomicInteger next = new AtomicInteger();
    AtomicInteger deaths = new AtomicInteger();
    AtomicBoolean over = new AtomicBoolean();
    Call.Action work =
        () -> {
          try {
            while (!over.get()) {
              int point = next.getAndIncrement();
              if (!attempt.getsToTheEnd(point)) {
                deaths.incrementAndGet();
              } else if (point >= steps) {
                return;
              }
            }
          } finally {
            over.set(true);
          }
        };
    List<Call<Void>> workers = new ArrayList<>();
    for (int i = 0; i < SCENES_AT_ONCE; i++) {
      workers.add(Call.run(work));
    }
    for (Call<Void> worker : workers) {
      worker.result();
    }
    return deaths.get() + 1;
  }

  private static CrashRun play(Scenario scenario, int point, int recoveryPoint) {
    try (CrashRun run = new CrashRun(point, recoveryPoint)) {
      scenario.play(run);
      run.finish();
      return run;
    } catch (Exception | AssertionError failure) {
      String second =
          recoveryPoint == CrashRun.NO_SECOND_DEATH
              ? ""
              : ", and the recoverer " + when(recoveryPoint);
      throw new AssertionError("the victim died " + when(point) + second + ": " + failure, failure);
    }
  }

  private static String when(int point) {
    return point == THE_END ? "at the end" : "after " + point + " steps";
  }
}
