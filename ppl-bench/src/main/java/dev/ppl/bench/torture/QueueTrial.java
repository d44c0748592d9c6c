package dev.ppl.bench.torture;

import dev.ppl.WorkQueue;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SplittableRandom;

/** Each item of a work queue is removed once. With claims, none may be lost even to a kill. */
class QueueTrial extends ProducerConsumerTrial {
  /** An item's flag, in a bit that the superclass does not use. */
  private static final long COMPLETED = 1 << 8;

  private final WorkQueue queue;
  private final boolean claims;

  QueueTrial(Setting setting, boolean claims, int pairs) {
    super(setting, pairs);
    this.claims = claims;
    queue = application.createWorkQueue(name);
  }

  @Override
  boolean isBackedUp() {
    return queue.read().items() > 4;
  }

  @Override
  boolean send(int item, Duration timeout) {
    queue.insert(item, item % 5 - 2);
    return true;
  }

  @Override
  OptionalLong receive(Duration timeout) throws InterruptedException {
    return queue.tryRemove(timeout);
  }

  @Override
  void consume(SplittableRandom random, boolean faultFree) throws InterruptedException {
    if (!claims) {
      super.consume(random, faultFree);
      return;
    }
    Optional<WorkQueue.Claim> claim = queue.tryClaim(randomTimeout(random, faultFree));
    if (claim.isPresent()) {
      maybePause(random, faultFree);
      if (faultFree || random.nextInt(4) > 0) {
        complete(claim.get());
      }
      claim.get().close();
    }
  }

  private void complete(WorkQueue.Claim claim) {
    int item = (int) claim.item();
    noteReceived(item, claims && claim.deliveries() > 1);
    claim.complete();
    require((page.setBits(item, COMPLETED) & COMPLETED) == 0, "item %d was completed twice", item);
  }

  @Override
  boolean takeLeftover() throws InterruptedException {
    Optional<WorkQueue.Claim> claim = queue.tryClaim(Duration.ZERO);
    claim.ifPresent(this::complete);
    return claim.isPresent();
  }

  @Override
  void verifyEmpty() {
    require(
        queue.read().equals(new WorkQueue.State(0, 0, 0)),
        "after the phase it is %s",
        queue.read());
    queue.delete();
  }
}
