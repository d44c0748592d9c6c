package dev.ppl.bench.torture;

import dev.ppl.WorkQueue;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.SplittableRandom;

/** Each item of a work queue is removed once. With claims, no death excuses a loss. */
final class QueueTrial extends ConveyorTrial {
  /** A parcel's mark, above those of the conveyor. */
  private static final long COMPLETED = 1 << 8;

  private final WorkQueue queue;
  private final boolean claims;

  QueueTrial(Setting setting, boolean claims) {
    super(setting);
    this.claims = claims;
    queue = application.createWorkQueue(name);
  }

  @Override
  boolean isBackedUp() {
    return queue.read().items() > 4;
  }

  @Override
  boolean send(int parcel, Duration timeoutNanos) {
    queue.insert(parcel, parcel % 5 - 2);
    return true;
  }

  @Override
  OptionalLong receive(Duration timeoutNanos) throws InterruptedException {
    return queue.tryRemove(timeoutNanos);
  }

  @Override
  void consume(SplittableRandom random, boolean calm) throws InterruptedException {
    if (!claims) {
      super.consume(random, calm);
      return;
    }
    Optional<WorkQueue.Claim> claim = queue.tryClaim(patience(random, calm));
    if (claim.isPresent()) {
      dawdle(random, calm);
      if (calm || random.nextInt(4) > 0) {
        complete(claim.get());
      }
      claim.get().close();
    }
  }

  private void complete(WorkQueue.Claim claim) {
    int parcel = (int) claim.item();
    noteReceived(parcel, claims && claim.deliveries() > 1);
    claim.complete();
    require((page.mark(parcel, COMPLETED) & COMPLETED) == 0, "item %d was completed twice", parcel);
  }

  @Override
  boolean takeLeftover() throws InterruptedException {
    Optional<WorkQueue.Claim> claim = queue.tryClaim(Duration.ZERO);
    claim.ifPresent(this::complete);
    return claim.isPresent();
  }

  @Override
  void judgeEmpty() {
    require(queue.read().equals(new WorkQueue.State(0, 0, 0)), "at rest it is %s", queue.read());
    queue.delete();
  }
}
