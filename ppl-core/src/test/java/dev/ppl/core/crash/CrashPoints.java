package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.testing.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Plays a scenario once for each write, wake-up and file operation of the victim's operation, and
 * prints at the end of the run how many points that made.
 *
 * <p>Points are also played with an Error thrown in place of the death: a sample of them, or with
 * {@code -Dppl.test.exhaustive} all. With {@code -Dppl.test.pairs} every scenario is also played
 * for each point of its recovery.
 */
final class CrashPoints implements BeforeEachCallback {
  /** Sets a scene up, calls {@link CrashRun#crash} once, and checks what is left. */
  interface Scenario {
    void play(CrashRun run) throws Exception;
  }

  private static final boolean ALL_PAIRS = Boolean.getBoolean("ppl.test.pairs");
  private static final boolean EXHAUSTIVE = Boolean.getBoolean("ppl.test.exhaustive");

  /**
   * Outside the exhaustive run, one point in so many is played with an Error, a second thread or a
   * second death.
   */
  private static final int SAMPLING = EXHAUSTIVE ? 1 : 5;

  private static final int THE_END = Integer.MAX_VALUE;

  /** A scene spends most of its time waiting for threads to start and end. */
  private static final int SCENES_AT_ONCE = 4;

  private static final class Tally implements AutoCloseable {
    final AtomicInteger scenarios = new AtomicInteger();
    final AtomicInteger points = new AtomicInteger();
    final AtomicInteger pairs = new AtomicInteger();
    final AtomicInteger errors = new AtomicInteger();
    final AtomicInteger schedules = new AtomicInteger();

    @Override
    public void close() {
      System.out.printf(
          "Crash points covered: %s in %s scenarios, %s with an Error, %s with a second death in recovery, %s with a second thread%n",
          points, scenarios, errors, pairs, schedules);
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

  /** Throws an Error at each point of the operation, and plays no death. */
  void atEachError(Scenario scenario) throws Exception {
    tally.scenarios.incrementAndGet();
    int steps =
        play(scenario, Fault.ERROR, THE_END, CrashRun.NO_SECOND_DEATH)
            .victim
            .platform
            .process
            .steps();
    assertThat(steps).as("the operation's steps").isPositive();
    exploreErrors(scenario, steps, 1);
  }

  private void explore(Scenario scenario, boolean pairs) throws Exception {
    tally.scenarios.incrementAndGet();
    int steps =
        play(scenario, Fault.DEATH, THE_END, CrashRun.NO_SECOND_DEATH)
            .victim
            .platform
            .process
            .steps();
    assertThat(steps).as("the operation's steps").isPositive();
    int points =
        sweep(
            steps,
            point -> play(scenario, Fault.DEATH, point, CrashRun.NO_SECOND_DEATH).completed());
    tally.points.addAndGet(points);
    exploreErrors(scenario, steps, SAMPLING);
    for (int point = 0; pairs && point < points; point += ALL_PAIRS ? 1 : SAMPLING) {
      exploreRecovery(scenario, point);
    }
  }

  private void exploreErrors(Scenario scenario, int steps, int stride) throws Exception {
    List<Call.Action> runs = new ArrayList<>();
    for (Fault fault : List.of(Fault.ERROR, Fault.REPEATED_ERROR)) {
      for (int point = fault == Fault.ERROR ? stride / 2 : 0; point < steps; point += stride) {
        int at = point;
        runs.add(() -> play(scenario, fault, at, CrashRun.NO_SECOND_DEATH));
      }
    }
    Queue<Call.Action> left = new ConcurrentLinkedQueue<>(runs);
    inParallel(
        () -> {
          for (Call.Action run = left.poll(); run != null; run = left.poll()) {
            run.run();
          }
        });
    tally.errors.addAndGet(runs.size());
  }

  /** Sets a run up, and returns what two threads of the victim do and what must hold afterwards. */
  interface TwinScenario {
    Twins prepare(CrashRun run) throws Exception;
  }

  record Twins(Call.Action operation, Call.Action check) {}

  /**
   * Stops one thread of the victim before each read and write of an operation. For each, a second
   * thread does the same operation, and the process dies at each of that one's writes. Then the
   * second runs as far as it can, and the process dies at each later write of the first.
   *
   * @param everyPoint whether to play them all even outside the exhaustive run
   */
  void atEachWithTwin(boolean everyPoint, TwinScenario scenario) throws Exception {
    tally.scenarios.incrementAndGet();
    int stride = everyPoint || EXHAUSTIVE ? 1 : 2 * SAMPLING + 1;
    sweep(
        0,
        number -> {
          boolean ended = false;
          for (boolean firstDies : new boolean[] {false, true}) {
            Progress progress;
            int writes = number % stride;
            do {
              progress = playTwins(scenario, number * stride, firstDies, writes);
              tally.schedules.incrementAndGet();
              writes += stride;
            } while (progress.moreWrites);
            ended |= !progress.moreAccesses;
          }
          return ended;
        });
  }

  private record Progress(boolean moreAccesses, boolean moreWrites) {}

  private static Progress playTwins(
      TwinScenario scenario, int accesses, boolean firstDies, int writes) {
    try (CrashRun run = new CrashRun(Fault.DEATH, THE_END, CrashRun.NO_SECOND_DEATH)) {
      Twins twins = scenario.prepare(run);
      SimulatedProcess process = run.victim.platform.process;
      SteppedThread first = new SteppedThread(process, twins.operation);
      boolean moreAccesses = first.advance(accesses);
      SteppedThread second = new SteppedThread(process, twins.operation);
      boolean moreWrites = second.advanceWrites(firstDies ? Integer.MAX_VALUE : writes);
      if (firstDies) {
        moreWrites = first.advanceWrites(writes);
      }
      run.killVictim();
      twins.check.run();
      run.finish();
      return new Progress(moreAccesses, moreWrites);
    } catch (Exception | AssertionError failure) {
      throw new AssertionError(
          "one thread stopped after "
              + accesses
              + " accesses, and the victim died "
              + writes
              + " writes into "
              + (firstDies ? "its next turn: " : "the other's: ")
              + failure,
          failure);
    }
  }

  private void exploreRecovery(Scenario scenario, int point) throws Exception {
    int steps = play(scenario, Fault.DEATH, point, THE_END).recoverySteps();
    if (steps > 0) {
      tally.pairs.addAndGet(
          sweep(steps, second -> play(scenario, Fault.DEATH, point, second).recoveryCompleted()));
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
    inParallel(work);
    return deaths.get() + 1;
  }

  private static void inParallel(Call.Action work) throws Exception {
    List<Call<Void>> workers = new ArrayList<>();
    for (int i = 0; i < SCENES_AT_ONCE; i++) {
      workers.add(Call.run(work));
    }
    for (Call<Void> worker : workers) {
      worker.resultWithoutLimit();
    }
  }

  private static CrashRun play(Scenario scenario, Fault fault, int point, int recoveryPoint) {
    try (CrashRun run = new CrashRun(fault, point, recoveryPoint)) {
      scenario.play(run);
      run.finish();
      return run;
    } catch (Exception | AssertionError failure) {
      String second =
          recoveryPoint == CrashRun.NO_SECOND_DEATH
              ? ""
              : ", and the recoverer " + when(recoveryPoint);
      throw new AssertionError(
          fault + " of the victim " + when(point) + second + ": " + failure, failure);
    }
  }

  private static String when(int point) {
    return point == THE_END ? "at the end" : "after " + point + " steps";
  }
}
