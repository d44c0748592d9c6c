package dev.ppl.core.element;

import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.Latch;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;

/**
 * A latch in a data file. Its word is the holder's index plus one, or 0.
 *
 * <p>A waiter takes it over from a dead holder, so every holder first repairs what the last one may
 * have left half done. Recovery therefore never has to map the file.
 */
public final class FileLatch implements Latch.StallHandler {
  private final Region memory;
  private final long offset;
  private final Roster roster;
  private final Waits waits;
  private final long owner;

  /** Makes this participant's view of the latch at an offset. */
  public FileLatch(ElementContext context, Region memory, long offset) {
    this.memory = memory;
    this.offset = offset;
    roster = context.roster();
    waits = context.store().waits();
    owner = roster.index() + 1L;
  }

  void acquire(long timeoutNanos) {
    if (!memory.compareAndSetLong(offset, 0, owner)) {
      Latch.await(memory, offset, owner, waits, timeoutNanos, this);
    }
  }

  /** Gives the latch up. */
  public void release() {
    memory.setLongRelease(offset, 0);
  }

  /** Gives up a latch that was taken after closing, unless a peer has taken it over already. */
  void abandon() {
    memory.compareAndSetLong(offset, owner, 0);
  }

  @Override
  public boolean onStall(long holder) {
    return roster.isGone((int) holder - 1) && memory.compareAndSetLong(offset, holder, owner);
  }

  /** Waits until no thread of this participant holds the latch. */
  public void quiesce() {
    while (memory.getLongVolatile(offset) == owner) {
      Uninterruptibly.parkBriefly();
    }
  }
}
