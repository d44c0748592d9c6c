package dev.ppl.core.queue;

import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.Await.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.Barrier;
import dev.ppl.Status;
import dev.ppl.WorkQueue;
import dev.ppl.WorkQueue.Claim;
import dev.ppl.WorkQueue.State;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WorkQueueTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  private final WorkQueue queue = app.createWorkQueue("q");

  @Test
  void aDeadWorkersClaimReturnsToTheHeadWithItsDeliveriesRaised() throws Exception {
    WorkQueue shared = queue;
    queue.insert(1);
    queue.insert(2);
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer =
        sandbox.peer(
            joined -> {
              Peer.say(shared.claim().deliveries());
              Peer.awaitCue();
            });
    peer.expect(1);
    assertThat(queue.read()).isEqualTo(new State(1, 1, 0));
    assertFails(Status.ELEMENT_IN_USE, queue::delete);
    peer.kill();
    app.abnormalExit().await();
    try (Claim claim = queue.claim()) {
      assertThat(List.of(claim.item(), (long) claim.deliveries())).containsExactly(1L, 2L);
      claim.complete();
    }
    assertThat(queue.read()).isEqualTo(new State(1, 0, 0));
  }

  @Test
  void anItemGrantedToAWaiterThatDiesUncollectedPassesOn() throws Exception {
    WorkQueue shared = queue;
    assertThat(app.abnormalExit().occurred()).isFalse();
    Peer peer = sandbox.peer(joined -> shared.remove());
    until(() -> queue.read().waiters() == 1);
    peer.pause();
    queue.insert(9);
    assertThat(queue.tryRemove()).isEmpty();
    peer.kill();
    assertThat(queue.remove()).isEqualTo(9);
  }

  @Test
  void drainWaitsForOthersClaimsWhichMayInsertMore() throws Exception {
    queue.insert(1);
    Claim claim = queue.claim();
    List<Long> seen = new CopyOnWriteArrayList<>();
    Call<Void> drainer = Call.run(() -> queue.drain(seen::add)).asleep();
    queue.insert(2);
    until(() -> seen.size() == 1);
    drainer.asleep();
    claim.complete();
    drainer.result();
    assertThat(seen).containsExactly(2L);
  }

  @Test
  void workThatThrowsLeavesItsItemQueued() {
    queue.insert(1);
    assertThatThrownBy(
            () ->
                queue.drain(
                    item -> {
                      throw new IllegalStateException("work");
                    }))
        .hasMessage("work");
    assertThat(queue.tryRemove()).hasValue(1);
  }

  @Test
  void twoJvmsDrainATreeOfItemsExactlyOnce() throws Exception {
    WorkQueue shared = queue;
    WorkQueue done = app.createWorkQueue("done");
    Barrier start = app.createBarrier("start", 2);
    queue.insert(1);
    Peer.Script expand =
        joined -> {
          start.await();
          shared.drain(
              item -> {
                done.insert(item, (int) -item);
                if (item < 8192) {
                  shared.insert(2 * item);
                  shared.insert(2 * item + 1);
                }
              });
        };
    Peer peer = sandbox.peer(expand);
    expand.run(app);
    peer.join();
    for (long item = 1; item < 16384; item++) {
      assertThat(done.tryRemove()).hasValue(item);
    }
    assertThat(done.tryRemove()).isEmpty();
  }
}
