package dev.ppl.core.lock;

import static dev.ppl.core.testing.Await.BRIEFLY;
import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.Event;
import dev.ppl.Memory;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SpinLockTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final SpinLock lock = app.createSpinLock("l");

  @Test
  void itIsHeldByOneThreadAndIsNotReentrant() throws Exception {
    assertFails(Status.LOCK_NOT_HELD, lock::release);
    lock.seize();
    assertThat(lock.holder()).hasValue(0);
    assertFails(Status.DEADLOCK, lock::seize);
    assertFails(Status.DEADLOCK, lock::trySeize);
    assertFails(Status.ELEMENT_IN_USE, lock::delete);
    assertFails(Status.LOCK_NOT_HELD, Call.run(lock::release)::result);
    assertThat(Call.of(() -> lock.trySeize() || lock.trySeize(BRIEFLY)).result()).isFalse();
    app.createSpinLock("l").release();
    assertThat(lock.holder()).isEmpty();
  }

  @Test
  void itExcludesAcrossJvmsAndPublishesPlainWrites() throws Exception {
    SpinLock shared = lock;
    Zone zone = app.createZone("z", ZoneOptions.firstFit().fillOnAllocate((byte) 0));
    Memory counter = zone.block(zone.allocate(8));
    Barrier start = app.createBarrier("start", 3);
    Peer.Script count =
        joined -> {
          start.await();
          for (int i = 0; i < 200_000; i++) {
            shared.seize();
            counter.setLong(0, counter.getLong(0) + 1);
            shared.release();
          }
        };
    List<Peer> peers = List.of(sandbox.peer(count), sandbox.peer(count));
    count.run(app);
    for (Peer peer : peers) {
      peer.join();
    }
    assertThat(counter.getLong(0)).isEqualTo(600_000);
  }

  @Test
  @Tag("slow")
  void eachKilledHolderIsSucceededByExactlyOneWhoIsTold() throws Exception {
    SpinLock shared = lock;
    Event took = app.createEvent("took");
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer.Script hold =
        joined -> {
          shared.seize();
          Peer.say(shared.wasAbandoned());
          took.trigger(joined.index());
          Peer.awaitCue();
        };
    Map<Long, Peer> peers = new HashMap<>();
    for (long index = 1; index <= 3; index++) {
      peers.put(index, sandbox.peer(hold));
    }
    for (int turn = 0; turn < 3; turn++) {
      Peer holder = peers.remove(took.await());
      holder.expect(turn > 0);
      assertThat(took.await(BRIEFLY)).isEmpty();
      assertThat(lock.holder()).hasValue(holder.index());
      holder.kill();
    }
    lock.seize();
    assertThat(lock.wasAbandoned()).isTrue();
    lock.release();
    assertThat(lock.wasAbandoned()).isFalse();
  }

  @Test
  void aParticipantThatClosesAbandonsItsLock() throws Exception {
    try (Application other = sandbox.open()) {
      other.createSpinLock("l").seize();
    }
    assertThat(lock.trySeize()).isTrue();
    assertThat(lock.wasAbandoned()).isTrue();
  }

  @Test
  void theLockViewIgnoresAnInterruptAndLeavesItSet() throws Exception {
    Lock view = lock.asLock();
    Call<Boolean> waiter;
    view.lock();
    try {
      waiter =
          Call.of(
                  () -> {
                    Thread.currentThread().interrupt();
                    view.lock();
                    try {
                      return Thread.interrupted();
                    } finally {
                      view.unlock();
                    }
                  })
              .asleep();
    } finally {
      view.unlock();
    }
    assertThat(waiter.result()).isTrue();
  }
}
