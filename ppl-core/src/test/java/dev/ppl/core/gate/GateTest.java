package dev.ppl.core.gate;

import static dev.ppl.Gate.Mode.ONCE_EACH;
import static dev.ppl.Gate.Mode.REPEATS_COUNT;
import static dev.ppl.core.testing.Await.BRIEFLY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.ppl.Application;
import dev.ppl.Gate;
import dev.ppl.LongArray;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GateTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  @Test
  void itNeedsAllItsPostsAndAllItsWaitsAndThenCountsAnew() throws Exception {
    Gate gate = app.createGate("g", 2, 2, REPEATS_COUNT);
    Call<Void> first = Call.run(gate::await).asleep();
    gate.post();
    assertThat(gate.await(BRIEFLY)).isFalse();
    gate.post();
    first.asleep();
    assertThat(gate.await(Duration.ZERO)).isTrue();
    first.result();
    Call<Void> next = Call.run(gate::await).asleep();
    assertThat(gate.await(BRIEFLY)).isFalse();
    assertThat(next.isDone()).isFalse();
  }

  @Test
  void surplusCallsCountTowardTheNextOpening() throws Exception {
    Gate gate = app.createGate("g", 1, 1, REPEATS_COUNT);
    Call<Void> first = Call.run(gate::await).asleep();
    Call<Void> second = Call.run(gate::await).asleep();
    gate.post();
    first.result();
    second.asleep();
    gate.post();
    gate.post();
    second.result();
    assertThat(List.of(gate.await(Duration.ZERO), gate.await(Duration.ZERO)))
        .containsExactly(true, false);
  }

  @Test
  void onceEachCountsAParticipantOncePerOpening() throws Exception {
    Gate mine = app.createGate("g", 2, 2, ONCE_EACH);
    Gate theirs = sandbox.open().find("g", Gate.class).orElseThrow();
    mine.post();
    mine.post();
    Call<Void> first = Call.run(mine::await).asleep();
    assertThat(theirs.await(BRIEFLY)).as("one poster").isFalse();
    theirs.post();
    Call<Void> repeat = Call.run(mine::await).asleep();
    theirs.await();
    first.result();
    repeat.asleep();
    theirs.post();
    theirs.await();
    repeat.result();
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void withEqualCountsItIsABarrierBetweenJvms(Gate.Mode mode) throws Exception {
    Gate gate = app.createGate("g", 2, 2, mode);
    Zone zone = app.createZone("z", ZoneOptions.firstFit().fillOnAllocate((byte) 0));
    LongArray rounds = zone.block(zone.allocate(16)).asLongs();
    Peer.Script meet =
        joined -> {
          for (int round = 1; round <= 2_000; round++) {
            rounds.set(joined.index(), round);
            gate.post();
            gate.await();
            if (rounds.get(1 - joined.index()) < round) {
              throw new AssertionError("early in round " + round);
            }
          }
        };
    Peer peer = sandbox.peer(meet);
    meet.run(app);
    peer.join();
    gate.delete();
  }

  @Test
  void aDeadWaiterIsWithdrawnAndItsPostStands() throws Exception {
    Gate gate = app.createGate("g", 1, 2, REPEATS_COUNT);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              gate.post();
              Call.run(gate::await).asleep();
              Peer.say("waiting");
              Peer.awaitCue();
            });
    peer.expect("waiting");
    peer.kill();
    app.abnormalExit().await();
    Call<Void> first = Call.run(gate::await).asleep();
    gate.await();
    first.result();
  }

  @Test
  void badCountsAreRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> app.createGate("g", -1, 1, ONCE_EACH));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createGate("g", 1, 0, ONCE_EACH));
    assertThatNullPointerException().isThrownBy(() -> app.createGate("g", 1, 1, null));
  }

  @ParameterizedTest
  @EnumSource
  void itStillNeedsItsPostsWhenTheCountOfOpeningsWraps(Gate.Mode mode) throws Exception {
    Gate earlier = app.createGate(null, 1, 1, mode);
    earlier.delete();
    int cell = CellLayout.cell(earlier.id());
    // The count goes on from the cell's last gate, so this stands for 2^40 - 2 openings.
    ((ApplicationImpl) app)
        .context()
        .store()
        .memory()
        .setLong((long) cell + GateLayout.WORD, -2L << 24);
    Gate gate = app.createGate(null, 1, 1, mode);
    assertThat(CellLayout.cell(gate.id())).isEqualTo(cell);
    for (int opening = 0; opening < 4; opening++) {
      assertThat(gate.await(Duration.ZERO)).isFalse();
      gate.post();
      assertThat(gate.await(Duration.ZERO)).isTrue();
    }
  }
}
