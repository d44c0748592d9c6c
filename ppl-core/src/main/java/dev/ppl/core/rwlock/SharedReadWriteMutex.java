package dev.ppl.core.rwlock;

import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.RequestLayout.CACHED;
import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.RECALLED;
import static dev.ppl.core.rwlock.ReadWriteLayout.ABANDONED;
import static dev.ppl.core.rwlock.ReadWriteLayout.MODE;
import static dev.ppl.core.rwlock.ReadWriteLayout.READ;
import static dev.ppl.core.rwlock.ReadWriteLayout.UNTIL_TRIM;
import static dev.ppl.core.rwlock.ReadWriteLayout.WRITE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.ReadWriteMutex;
import dev.ppl.Status;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.reentrant.ReentrantElement;
import dev.ppl.core.reentrant.ThreadHolds;
import dev.ppl.core.reentrant.ThreadHolds.Hold;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/** A fair read-write lock whose readers write only to cache lines of their own. */
@SuppressWarnings("serial")
final class SharedReadWriteMutex extends ReentrantElement implements ReadWriteMutex {
  /*
   * Each thread's hold is a request on the held list, added under the latch. As in callback locking,
   * a thread that unlocks keeps its request cached, and can lock again by one compare-and-set on it:
   *
   *                 the owner unlocks
   *     COLLECTED  ------------------>  CACHED
   *         |      <------------------     |
   *         |       the owner locks        |
   *         | a conflicting request        | a conflicting request
   *         v                              v
   *     RECALLED <-- GRANTED           CANCELLED, and removed
   *
   * The owner of a recalled hold removes it under the latch, and so grants the waiters. A hold that
   * was waited for is recalled from the start. The owner and a conflicting request race for one word:
   *
   *   writer, under the latch               reader
   *   1  reads CACHED
   *                                         2  CACHED -> COLLECTED, and reads its data
   *   3  CACHED -> CANCELLED fails
   *   4  COLLECTED -> RECALLED, and waits
   *                                         5  COLLECTED -> CACHED fails, so it takes the latch
   *
   * With 3 before 2, the reader's step fails and it queues. Tickets wrap as Requests describes.
   *
   * Invariant: the held list, cached holds included, has readers only, or a writer first and at most
   *   that thread's read hold. While a request waits, a hold in its way is recalled.
   * Takes effect: at the compare-and-set of a cached hold, or else at the commit or the grant.
   * Death: recovery marks the lock abandoned if the dead has a write hold in use, and then cancels its
   *   requests. Recalling and revoking are not undone, and need not be.
   * Progress: wait-free while a thread's hold stays cached, else first come, first served.
   */

  private final ReaderLock readLock = new ReaderLock(this, memory);
  private final Lock writeLock = new WriterLock(this);

  SharedReadWriteMutex(ElementContext context, ElementKey key) {
    super(context, key);
  }

  @Override
  public Lock readLock() {
    return readLock;
  }

  @Override
  public Lock writeLock() {
    return writeLock;
  }

  @Override
  public boolean wasAbandoned() {
    boolean abandoned = memory.getLongVolatile((long) cell + ABANDONED) != 0;
    checkUsable();
    return abandoned;
  }

  @Override
  protected ThreadHolds holds() {
    ThreadHolds holds = super.holds();
    holds.endFastPath(memory);
    return holds;
  }

  void lock(boolean writes) {
    ThreadHolds holds = holds();
    if (!takeAgain(holds, writes)) {
      try {
        acquire(holds, writes, Timeouts.UNINTERRUPTIBLE);
      } catch (InterruptedException e) {
        throw new AssertionError("the wait is uninterruptible", e);
      }
    }
  }

  @CanIgnoreReturnValue
  boolean tryLock(boolean writes, long timeout) throws InterruptedException {
    waits.enter();
    ThreadHolds holds = holds();
    return takeAgain(holds, writes) || acquire(holds, writes, timeout);
  }

  boolean tryLock(boolean writes) {
    ThreadHolds holds = holds();
    if (takeAgain(holds, writes)) {
      return true;
    } else if (holds.isInHandler()) {
      return false; // The record is in use by the interrupted wait.
    }
    CallRecord call = beginCall();
    try {
      long ticket = newTicket(call);
      int node;
      try (Transaction tx = latch(call, 0)) {
        node = addHold(tx, holds, writes, ticket);
        commitAndGrant(tx);
      }
      return keep(holds, writes, node, ticket);
    } catch (LatchWaitAbortedException aborted) {
      return retryIfInterrupted(() -> tryLock(writes));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Adds to a thread's holds, or takes its cached one. */
  private boolean takeAgain(ThreadHolds holds, boolean writes) {
    Hold hold = writes ? holds.exclusive : holds.shared;
    if (hold.count > 0) {
      checkUsable();
      hold.count = oneMore(hold.count);
      return true;
    }
    if (hold.node != 0
        && holds.shared.count == 0
        && requests.changePhase(hold.node, hold.ticket, CACHED, COLLECTED)) {
      hold.count = 1;
      hold.fastPathThread = holds.threadId;
      return true;
    }
    return false;
  }

  @CanIgnoreReturnValue
  private boolean acquire(ThreadHolds holds, boolean writes, long timeout)
      throws InterruptedException {
    checkNotWaiting(holds);
    if (holds.shared.count > 0
        && (timeout == Timeouts.UNINTERRUPTIBLE || timeout == Timeouts.FOREVER)) {
      checkUsable();
      throw new PplException(
          Status.DEADLOCK,
          "this thread holds the read lock of "
              + this
              + ", so it would wait for the write lock for ever; release the read lock first");
    }
    CallRecord call = beginCall();
    holds.waitingCall = call;
    try {
      long ticket = newTicket(call);
      return keep(holds, writes, request(call, holds, writes, ticket, timeout), ticket);
    } catch (Error e) {
      call.failed = true;
      throw e;
    } finally {
      holds.waitingCall = null;
    }
  }

  /**
   * Records a new hold in the thread's record; false if the node is 0. This must be a call's last
   * action, so that an Error before it leaves the thread without the hold.
   */
  private boolean keep(ThreadHolds holds, boolean writes, int node, long ticket) {
    Hold hold = writes ? holds.exclusive : holds.shared;
    if (node != 0) {
      hold.node = node;
      hold.ticket = ticket;
      hold.count = 1;
      hold.fastPathThread = holds.threadId;
      if (!writes) {
        readLock.recent = hold;
      }
    }
    return node != 0;
  }

  /** Returns the node of the new hold, or 0 if the time ran out. */
  private int request(CallRecord call, ThreadHolds holds, boolean writes, long ticket, long timeout)
      throws InterruptedException {
    try (Wait wait = beginWait(call, backoff, timeout).at(this)) {
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        boolean isNext = holds.exclusive.count > 0 || oldestLockRequest(tx) == 0;
        node = isNext ? addHold(tx, holds, writes, ticket) : 0;
        if (node != 0 || wait.remaining() == 0) {
          commitAndGrant(tx);
          return node;
        }
        node = requests.enqueue(tx, ticket, RequestLayout.HOLD);
        tx.set(node + MODE, writes ? WRITE : READ);
        commitAndGrant(tx);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return 0;
      }
      try {
        if (!awaitGrant(wait, node, ticket)) {
          grantThoseBehind(call);
          return 0;
        }
      } catch (InterruptedException | RuntimeException cancelled) {
        grantThoseBehind(call);
        throw cancelled;
      }
      if (!requests.changePhase(node, ticket, GRANTED, RECALLED)) {
        throw unusable();
      }
      return node;
    }
  }

  /**
   * A cancellation that finds the latch busy leaves its request to the next caller. Readers behind
   * a writer must not depend on one, so this waits for the latch, unless its holder is paused.
   */
  private void grantThoseBehind(CallRecord call) {
    if (memory.getLongVolatile((long) cell + CellLayout.WAITING_LIST) != 0
        && !lifecycle.isClosed()) {
      boolean interrupted = Thread.interrupted();
      try {
        while (!tryGrant(call) && Thread.interrupted()) {
          interrupted = true;
        }
      } finally {
        if (interrupted) {
          Thread.currentThread().interrupt();
        }
      }
    }
  }

  /** Returns false if the thread was interrupted, or the latch's holder is paused. */
  private boolean tryGrant(CallRecord call) {
    try (Transaction tx = store.begin(call, cell + LATCH, 0)) {
      if (exists()) {
        commitAndGrant(tx);
      }
      return true;
    } catch (LatchWaitAbortedException aborted) {
      return false; // A paused holder grants them when it goes on, or else the next release does.
    }
  }

  /**
   * Adds a hold for the calling thread, as part of a step, or returns 0 if another is in the way.
   */
  private int addHold(Transaction tx, ThreadHolds holds, boolean writes, long ticket) {
    if (holds.exclusive.count == 0 && !makeWay(tx, writes)) {
      return 0;
    }
    if (tx.get(cell + UNTIL_TRIM) <= 0) {
      tx.set(cell + UNTIL_TRIM, (long) dropCached(tx) + ReadWriteLayout.HOLDS_BETWEEN_TRIMS);
    }
    tx.add(cell + UNTIL_TRIM, -1);
    int node = requests.addHolder(tx, ticket);
    tx.set(node + MODE, writes ? WRITE : READ);
    // Not to be cached: the release must clear ABANDONED, or return the node to a nearly full heap.
    if ((writes && tx.get(cell + ABANDONED) != 0) || store.heap().isLow()) {
      tx.set(node + NodeLayout.STATE, ticket | RECALLED);
    }
    return node;
  }

  /** Removes or recalls the holds that conflict with a mode, and tells whether none is left. */
  private boolean makeWay(Transaction tx, boolean writes) {
    int node = NodeList.first(tx, cell + HELD_LIST);
    if (node == 0) {
      return true;
    } else if (!writes) {
      return tx.get(node + MODE) == READ || removeOrRecall(tx, node);
    }
    // Holds are recalled in order, so this saves each reader's release a pass over the others. The
    // first may be a downgraded writer's, which is not recalled as those that waited for it are.
    if (isRecalled(node) && isRecalled(NodeList.last(tx, cell + HELD_LIST))) {
      return false;
    }
    while (node != 0) {
      int next = NodeList.next(tx, node);
      removeOrRecall(tx, node);
      node = next;
    }
    return tx.get(cell + HELD_LIST) == 0;
  }

  private boolean isRecalled(int node) {
    return RequestLayout.phase(requests.state(node)) == RECALLED;
  }

  /** Returns true if the hold was not in use, and is gone. */
  @CanIgnoreReturnValue
  private boolean removeOrRecall(Transaction tx, int node) {
    while (!removeIfUnused(tx, node)) {
      long state = requests.state(node);
      int phase = RequestLayout.phase(state);
      if (phase == GRANTED
          || phase == RECALLED
          || requests.changePhase(node, RequestLayout.ticket(state), COLLECTED, RECALLED)) {
        return false;
      }
    }
    return true;
  }

  private boolean removeIfUnused(Transaction tx, int node) {
    long state = requests.state(node);
    int phase = RequestLayout.phase(state);
    boolean unused =
        phase == CANCELLED
            || (phase == CACHED
                && requests.changePhase(node, RequestLayout.ticket(state), CACHED, CANCELLED));
    if (unused) {
      requests.discard(tx, node);
    }
    return unused;
  }

  /**
   * Removes the cached holds, whose threads may have ended, and returns how many others there are.
   */
  @CanIgnoreReturnValue
  private int dropCached(Transaction tx) {
    int inUse = 0;
    for (int node = NodeList.first(tx, cell + HELD_LIST); node != 0; ) {
      int next = NodeList.next(tx, node);
      inUse += removeIfUnused(tx, node) ? 0 : 1;
      node = next;
    }
    return inUse;
  }

  @Override
  protected void grantLock(Transaction tx) {
    for (int node = oldestLockRequest(tx);
        node != 0 && makeWay(tx, tx.get(node + MODE) == WRITE);
        node = oldestLockRequest(tx)) {
      requests.grant(tx, node, true);
    }
  }

  void unlock(boolean writes) {
    ThreadHolds holds = holds();
    Hold hold = writes ? holds.exclusive : holds.shared;
    if (hold.count == 1) {
      release(hold, writes);
    } else if (hold.count > 1) {
      checkUsable();
      hold.count--;
    } else {
      throw notHeld(writes ? "release the write lock of" : "release the read lock of");
    }
  }

  private void release(Hold hold, boolean writes) {
    if (requests.changePhase(hold.node, hold.ticket, COLLECTED, CACHED)) {
      hold.count = 0;
    } else {
      giveBack(hold, writes);
    }
  }

  private void giveBack(Hold hold, boolean writes) {
    int node = hold.node;
    CallRecord call = beginCall();
    try {
      call.cancelOnFailure(hold.ticket);
      // From here on an Error leaves the release to the call's recovery.
      hold.count = 0;
      hold.node = 0;
      try (Transaction tx = latch(call)) {
        if (writes) {
          tx.set(cell + ABANDONED, 0);
        }
        requests.discard(tx, node);
        commitAndGrant(tx);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  protected int holdCount() {
    checkUsable();
    return holds().exclusive.count;
  }

  @Override
  protected void releaseAll() {
    release(holds().exclusive, true);
  }

  @Override
  protected void reacquire(int holds) {
    lock(true);
    holds().exclusive.count = holds;
  }

  @Override
  protected void recover(CallRecord call, int departed) {
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      int node = exists() ? NodeList.first(tx, cell + HELD_LIST) : 0;
      long ticket = node == 0 ? 0 : RequestLayout.ticket(requests.state(node));
      // A closing participant's threads may still be running, so a hold is revoked, not just read.
      if (node != 0
          && RequestLayout.owner(ticket) == departed
          && tx.get(node + MODE) == WRITE
          && !requests.changePhase(node, ticket, GRANTED, CANCELLED)
          && !removeIfUnused(tx, node)) {
        tx.set(cell + ABANDONED, 1);
        signalEveryCondition(tx);
        tx.commit();
      }
    }
    super.recover(call, departed);
  }

  @Override
  protected @Nullable String sealForDeletion(Transaction tx) {
    dropCached(tx);
    return super.sealForDeletion(tx);
  }
}
