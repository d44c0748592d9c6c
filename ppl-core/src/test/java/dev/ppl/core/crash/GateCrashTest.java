package dev.ppl.core.crash;

import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Gate;
import dev.ppl.Ppl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.gate.GateLayout;
import dev.ppl.core.testing.Call;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GateCrashTest {
  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static Gate gate(Application application, int waits, Gate.Mode mode) {
    return application.createGate("g", 1, waits, mode);
  }

  @ParameterizedTest
  @EnumSource
  void aPostCountsOnceOrNotAtAll(Gate.Mode mode) throws Exception {
    points.atEach(
        run -> {
          Gate ours = gate(run.survivor(), 1, mode);
          run.crash(gate(run.victim(), 1, mode)::post);
          run.allOrNothing(ours.await(ZERO), false, true);
          assertThat(ours.await(ZERO)).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource
  void theLastPostOpensTheGateOnceOrNotAtAll(Gate.Mode mode) throws Exception {
    points.atEach(
        run -> {
          Gate ours = gate(run.survivor(), 1, mode);
          Call<Void> sleeper = run.blocked(ours::await);
          run.crash(gate(run.victim(), 1, mode)::post);
          boolean opened = run.allOrNothing(openings(run, ours), 0L, 1L);
          if (!opened) {
            ours.post();
          }
          sleeper.result();
          assertThat(ours.await(ZERO)).isFalse();
        });
  }

  @ParameterizedTest
  @EnumSource
  void theLastWaiterOpensTheGateOrUsesNoPost(Gate.Mode mode) throws Exception {
    points.atEach(
        run -> {
          Gate ours = gate(run.survivor(), 2, mode);
          ours.post();
          Call<Void> sleeper = run.blocked(ours::await);
          run.crash(gate(run.victim(), 2, mode)::await);
          if (!run.allOrNothing(openings(run, ours), 0L, 1L)) {
            assertThat(sleeper.isDone()).isFalse();
            try (Application other = Ppl.open(run.options())) {
              assertThat(gate(other, 2, mode).await(ZERO)).isTrue();
            }
          }
          sleeper.result();
        });
  }

  @Test
  void aWaiterThatTimesOutIsNotCounted() throws Exception {
    points.atEach(
        run -> {
          Gate ours = gate(run.survivor(), 2, Gate.Mode.REPEATS_COUNT);
          Gate theirs = gate(run.victim(), 2, Gate.Mode.REPEATS_COUNT);
          Call<Void> sleeper = run.blocked(ours::await);
          run.crash(() -> theirs.await(ZERO));
          ours.post();
          assertThat(openings(run, ours)).isZero();
          ours.await();
          sleeper.result();
        });
  }

  @Test
  void aWaiterThatDiesAsTheGateOpensUsesAtMostOnePost() throws Exception {
    points.atEach(
        run -> {
          Gate ours = gate(run.survivor(), 1, Gate.Mode.ONCE_EACH);
          run.crash(gate(run.victim(), 1, Gate.Mode.ONCE_EACH)::await, ours::post);
          boolean used = run.allOrNothing(openings(run, ours), 0L, 1L);
          assertThat(ours.await(ZERO)).isEqualTo(!used);
          ours.delete();
        });
  }

  /** A gate has no way to read it, and trying it would disturb its sleepers. */
  private static long openings(CrashRun run, Gate gate) {
    long word = (long) CellLayout.cell(gate.id()) + GateLayout.WORD;
    return GateLayout.openings(run.survivor().context().store().memory().getLongVolatile(word), 0);
  }
}
