package dev.ppl.core.element;

import dev.ppl.core.roster.Roster;
import dev.ppl.core.store.Latch;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import dev.ppl.shm.Words;

/**
 * A latch in a data file. Its word is 0, or the id of the holder's call:32 and its index plus
 * one:32.
 *
 * <p>A waiter takes it over from a dead holder, so every holder first repairs what the last one may
 * have left half done. Recovery therefore never has to map the file.
 */
public final class FileLatch extends Words implements Latch.Acquirer {
  private static final int WORD = 0;

  private final Region memory;
  private final long offset;
  private final Roster roster;
  private final CallRegistry calls;
  private final int participant;

  /** Makes this participant's view of the latch at an offset. */
  public FileLatch(ElementContext context, Region memory, long offset) {
    super(memory, offset, 1);
    this.memory = memory;
    this.offset = offset;
    roster = context.roster();
    calls = context.store().waits().calls();
    participant = roster.index() + 1;
  }

  private long heldBy(int callId) {
    return (long) callId << Integer.SIZE | participant;
  }

  /** Takes the latch. For a call's first latch, use {@link AbstractElement#acquire} instead. */
  public void acquire(CallRecord call, long timeoutNanos) {
    if (!tryAcquire(call, offset)) {
      Latch.await(call, memory, offset, timeoutNanos, this);
    }
    call.onAcquired();
  }

  /** Gives the latch up. */
  public void release(CallRecord call) {
    setRelease(WORD, 0);
    call.onReleased();
  }

  /** Gives the latch up for a call that has failed, or that took it after closing. */
  public void releaseIfHeld(int callId) {
    compareAndSet(WORD, heldBy(callId), 0);
  }

  @Override
  public boolean tryAcquire(CallRecord call, long latch) {
    return compareAndSet(WORD, 0, heldBy(call.id()));
  }

  @Override
  public boolean onStall(CallRecord call, long holder) {
    if (peerInTheWay(holder) == 0) {
      calls.unwindFailed();
      return false;
    }
    return roster.isGone((int) holder - 1) && compareAndSet(WORD, holder, heldBy(call.id()));
  }

  @Override
  public long peerInTheWay(long holder) {
    return (int) holder == participant ? 0 : holder;
  }

  /** Tells whether nobody holds the latch. If so, all that its holders wrote is visible. */
  public boolean isFree() {
    return getVolatile(WORD) == 0;
  }

  /** Tells whether the latch has a holder that can still write. */
  public boolean hasLiveHolder() {
    long holder = getVolatile(WORD);
    return holder != 0 && !roster.isGone((int) holder - 1);
  }

  /** Waits until no thread of this participant holds the latch. */
  public void quiesce() {
    while ((int) getVolatile(WORD) == participant) {
      calls.unwindFailed();
      Uninterruptibly.parkBriefly();
    }
  }
}
