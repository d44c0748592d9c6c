package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.WorkQueue;
import dev.ppl.core.testing.Call;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class QueueCrashTest {
  private static final List<Long> STOCK = List.of(9L, 5L, 5L, 0L, -3L);

  @RegisterExtension final CrashPoints points = new CrashPoints();

  private static WorkQueue queue(Application application) {
    return application.createWorkQueue("q");
  }

  private static List<Long> drain(WorkQueue queue) {
    List<Long> items = new ArrayList<>();
    for (OptionalLong item = queue.tryRemove(); item.isPresent(); item = queue.tryRemove()) {
      items.add(item.getAsLong());
    }
    return items;
  }

  /** Checks a change to a queue that has several priorities, each item's value being its own. */
  private void check(Consumer<WorkQueue> change, Long... after) throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          WorkQueue theirs = queue(run.victim());
          STOCK.forEach(item -> ours.insert(item, item.intValue()));
          run.crash(() -> change.accept(theirs));
          run.allOrNothing(drain(ours), STOCK, List.of(after));
        });
  }

  @Test
  void anItemIsInsertedInItsPlaceOrNotAtAll() throws Exception {
    check(queue -> queue.insert(7, 7), 9L, 7L, 5L, 5L, 0L, -3L);
    check(queue -> queue.insert(1), 9L, 5L, 5L, 0L, 1L, -3L);
    check(queue -> queue.insertAtHead(6, 5), 9L, 6L, 5L, 5L, 0L, -3L);
  }

  @Test
  void anItemIsRemovedOrStaysInItsPlace() throws Exception {
    check(WorkQueue::tryRemove, 5L, 5L, 0L, -3L);
    check(WorkQueue::tryRemoveLast, 9L, 5L, 5L, 0L);
  }

  @Test
  void everyMatchIsDeletedOrNone() throws Exception {
    check(queue -> queue.deleteItem(5), 9L, 0L, -3L);
  }

  @Test
  void anInsertedItemReachesTheOldestSleeperOrNobody() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          WorkQueue theirs = queue(run.victim());
          Call<Long> first = run.sleeper(ours::remove);
          Call<WorkQueue.Claim> second = run.sleeper(ours::claim);
          run.crash(() -> theirs.insert(1));
          if (!run.allOrNothing(ours.read().waiters(), 2, 1)) {
            ours.insert(1);
          }
          assertThat(first.result()).isEqualTo(1);
          ours.insert(2);
          assertThat(second.result().item()).isEqualTo(2);
        });
  }

  @Test
  void anItemThatIsBeingClaimedOrGivenBackReturnsToTheHead() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          WorkQueue theirs = queue(run.victim());
          ours.insert(1);
          ours.insert(2);
          run.crash(() -> theirs.claim().close());
          WorkQueue.Claim claim = ours.claim();
          assertThat(claim.item()).isEqualTo(1);
          run.allOrNothing(claim.deliveries(), 1, 2);
          assertThat(drain(ours)).containsExactly(2L);
        });
  }

  @Test
  void aDrainerGetsAnItemThatWasNotCompletedAndEndsEitherWay() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          ours.insert(1);
          WorkQueue.Claim claim = queue(run.victim()).claim();
          List<Long> redone = new ArrayList<>();
          Call<Void> drainer = run.blocked(() -> ours.drain(redone::add));
          run.crash(claim::complete);
          drainer.result();
          run.allOrNothing(redone, List.of(1L), List.of());
        });
  }

  @Test
  void aDyingDrainerLosesNoItemThatItHadNotWorkedOn() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          WorkQueue theirs = queue(run.victim());
          ours.insert(1);
          List<Long> worked = new ArrayList<>();
          run.crash(() -> theirs.drain(worked::add));
          run.allOrNothing(drain(ours), List.of(1L), worked.isEmpty() ? List.of(1L) : List.of());
        });
  }

  @Test
  void anItemServedToADyingRemoverReturnsUnlessItWasCollected() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          run.crash(
              queue(run.victim())::remove,
              () -> {
                ours.insert(1);
                ours.insert(2);
              });
          assertThat(drain(ours)).isEqualTo(run.completed() ? List.of(2L) : List.of(1L, 2L));
        });
  }

  @Test
  void aWaiterThatGivesUpSwallowsNoLaterItem() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          WorkQueue theirs = queue(run.victim());
          run.crash(() -> Interrupted.in(theirs::claim), Interrupted.onSleep(run));
          ours.insert(1);
          assertThat(ours.read()).isEqualTo(new WorkQueue.State(1, 0, 0));
        });
  }

  @Test
  void spareNodesOnTheirWayToTheHeapAreNotLost() throws Exception {
    points.atEach(
        run -> {
          WorkQueue ours = queue(run.survivor());
          LongStream.range(0, 26).forEach(ours::insert);
          LongStream.range(0, 24).forEach(ours::deleteItem);
          run.crash(queue(run.victim())::remove);
          run.allOrNothing(drain(ours), List.of(24L, 25L), List.of(25L));
        });
  }
}
