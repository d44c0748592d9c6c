package dev.ppl.core.mutex;

import dev.ppl.core.element.Requests;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.shm.Region;
import java.util.function.BooleanSupplier;

/**
 * A request's wait. It also ends when the mutex has become an orphan, that is, when its holder is
 * no longer in the roster.
 */
final class GrantOrOrphan implements PendingWait {
  private final Requests requests;
  private final Region memory;
  private final BooleanSupplier isOrphan;
  private volatile long changesSeen = -1;

  GrantOrOrphan(Requests requests, Region memory, BooleanSupplier isOrphan) {
    this.requests = requests;
    this.memory = memory;
    this.isOrphan = isOrphan;
  }

  @Override
  public boolean isGranted(int node, long ticket) {
    long changes = memory.getLongVolatile(ControlLayout.CHANGE_SEQUENCE);
    if (changes != changesSeen) {
      if (isOrphan.getAsBoolean()) {
        return true;
      }
      changesSeen = changes;
    }
    return requests.isGranted(node, ticket);
  }

  @Override
  public boolean tryCancel(CallRecord call, int node, long ticket) {
    return requests.tryCancel(call, node, ticket);
  }

  @Override
  public boolean isNotifiedByNode() {
    return true;
  }
}
