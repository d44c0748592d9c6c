package dev.ppl.core.mutex;

import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.mutex.MutexWord.ABANDONED;
import static dev.ppl.core.mutex.MutexWord.COUNTED;
import static dev.ppl.core.mutex.MutexWord.GREATEST_THREAD;
import static dev.ppl.core.mutex.MutexWord.QUEUED;
import static dev.ppl.core.mutex.MutexWord.isHeld;
import static dev.ppl.core.wait.Timeouts.FOREVER;
import static dev.ppl.core.wait.Timeouts.UNINTERRUPTIBLE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Mutex;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.element.Requests;
import dev.ppl.core.reentrant.ReentrantElement;
import dev.ppl.core.reentrant.ThreadHolds;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.core.wait.Wait;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A mutex that takes one compare-and-set each way, until somebody has waited for too long. */
@SuppressWarnings("serial")
final class SharedMutex extends ReentrantElement implements Mutex {
  /*
   * Handing a lock to a sleeper leaves it idle until that one runs, so a waiter first competes for the
   * word with everybody else. After BARGING_NANOS it adds a request, and QUEUED stops the competition:
   *
   *   holder                             waiter
   *                                      1  under the latch: adds a request, sets QUEUED, sees "held"
   *   2  its plain release fails
   *   3  frees the word, keeping QUEUED
   *   4  under the latch: grants the oldest request
   *                                      5  takes the word, and marks its request as finished
   *
   * With 3 before 1, the waiter grants its own request. Only a thread itself ever writes its name into
   * the word, so one whose time-out has beaten a grant cannot take itself for the holder.
   *
   * A thread of a participant that is closing may take the word after the close has visited this
   * mutex. It notices and restores the word, unless QUEUED is set: granting needs the latch, which
   * it can no longer take. The word is then an orphan. Waiters free it once its participant has
   * left the roster.
   *
   * Invariant: the word is free or names one thread. While QUEUED, it is taken only by the one request
   *   that is granted, or under the latch if there is none.
   * Takes effect: locking and unlocking at the compare-and-set of the word.
   * Death: recovery frees a word that names the dead as abandoned, and grants again after 3 or 4. A
   *   wake-up of the competing waiters may be lost, which their time limit makes up for.
   * Progress: blocking, and first come, first served among requests.
   */

  /** Long enough that handing over, at the cost of a wake-up, takes a small part of the time. */
  private static final long BARGING_NANOS = 4_000_000;

  /** Looking less often leaves the word's cache line with the holder. */
  private static final int MOST_SPINS_BETWEEN_LOOKS = 64;

  private final long wordAt;
  private final long free;
  private final int index;

  SharedMutex(ElementContext context, ElementKey key) {
    super(context, key);
    wordAt = (long) cell + MutexWord.OFFSET;
    free = MutexWord.free(id);
    index = context.roster().index();
  }

  @Override
  public void lock() {
    if (!takeFree()) {
      try {
        acquire(UNINTERRUPTIBLE);
      } catch (InterruptedException e) {
        throw new AssertionError("the wait is uninterruptible", e);
      }
    }
  }

  @Override
  public void lockInterruptibly() throws InterruptedException {
    waits.enter();
    if (!takeFree()) {
      acquire(FOREVER);
    }
  }

  @Override
  public boolean tryLock(long time, TimeUnit unit) throws InterruptedException {
    long timeout = Math.max(0, unit.toNanos(time));
    waits.enter();
    return takeFree() || acquire(timeout);
  }

  @Override
  public boolean tryLock() {
    if (takeFree()) {
      return true;
    }
    ThreadHolds holds = holds();
    if (reenter(holds)) {
      return true;
    } else if (holds.isInHandler()) {
      return false; // The record is in use by the interrupted wait.
    }
    holds.acquired = false;
    CallRecord call = beginCall();
    try {
      takeWithoutWaiting(call, holds);
    } catch (LatchWaitAbortedException aborted) {
      return holds.acquired || retryIfInterrupted(this::tryLock);
    } catch (Error e) {
      call.failed = true;
      if (!holds.acquired) {
        throw e;
      }
    }
    return holds.acquired;
  }

  private static long threadId() {
    return Thread.currentThread().getId();
  }

  private boolean takeFree() {
    long thread = threadId();
    return thread <= GREATEST_THREAD && take(free, MutexWord.heldBy(index, thread));
  }

  private boolean take(long word, long held) {
    if (!memory.compareAndSetLong(wordAt, word, held)) {
      return false;
    }
    // A field is read, because an Error in a call would leave the lock held and the caller unaware.
    if (lifecycle.closed && lifecycle.isClosed()) {
      if ((word & QUEUED) == 0) {
        memory.compareAndSetLong(wordAt, held, word);
      }
      throw unusable();
    }
    return true;
  }

  /** Takes a word that was seen free, and notes that in the thread's record. */
  @CanIgnoreReturnValue
  private boolean take(long word, ThreadHolds holds) {
    long thread = threadId();
    boolean counted = thread > GREATEST_THREAD;
    long flags = (word & (QUEUED | ABANDONED)) | (counted ? COUNTED : 0);
    if (take(word, MutexWord.heldBy(index, thread) | flags)) {
      holds.exclusive.count = counted ? 1 : 0;
      holds.acquired = true;
    }
    return holds.acquired;
  }

  private long readWord() {
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    return word;
  }

  @Override
  protected int holdCount() {
    long word = readWord();
    long thread = threadId();
    if (MutexWord.withoutFlags(word) != MutexWord.heldBy(index, thread)) {
      return 0;
    }
    return (word & COUNTED) != 0 ? holds().exclusive.count : thread <= GREATEST_THREAD ? 1 : 0;
  }

  private boolean reenter(ThreadHolds holds) {
    int count = holdCount();
    if (count > 0) {
      setHoldCount(holds, oneMore(count));
    }
    return count > 0;
  }

  /** The flag stays until the last release, so further holds need no write to the word. */
  private void setHoldCount(ThreadHolds holds, int count) {
    long word = readWord();
    while ((word & COUNTED) == 0 && !memory.compareAndSetLong(wordAt, word, word | COUNTED)) {
      word = readWord();
    }
    holds.exclusive.count = count;
  }

  @CanIgnoreReturnValue
  private boolean acquire(long timeout) throws InterruptedException {
    ThreadHolds holds = holds();
    if (reenter(holds)) {
      return true;
    }
    checkNotWaiting(holds);
    CallRecord call = beginCall();
    holds.acquired = false;
    holds.waitingCall = call;
    try {
      if (timeout == 0) {
        takeWithoutWaiting(call, holds);
      } else {
        competeThenQueue(call, holds, timeout);
      }
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
    } catch (Error e) {
      call.failed = true;
      // If only the clean-up has failed, the caller must learn that it has the lock.
      if (!holds.acquired) {
        throw e;
      }
    } finally {
      holds.waitingCall = null;
    }
    return holds.acquired;
  }

  private void takeWithoutWaiting(CallRecord call, ThreadHolds holds) {
    long word = readWord();
    for (; isOpenToAll(word); word = readWord()) {
      if (take(word, holds)) {
        return;
      }
    }
    if (!isHeld(word) || isOrphan(word)) {
      try (Transaction tx = latch(call, 0)) {
        freeIfOrphan(tx);
        do {
          word = readWord();
        } while (!isHeld(word) && tx.get(cell + HELD_LIST) == 0 && !take(word, holds));
        commitAndGrant(tx);
      }
    }
  }

  private static boolean isOpenToAll(long word) {
    return !isHeld(word) && (word & QUEUED) == 0;
  }

  private void competeThenQueue(CallRecord call, ThreadHolds holds, long timeout)
      throws InterruptedException {
    boolean timed = timeout != UNINTERRUPTIBLE && timeout != FOREVER;
    long start = timed ? System.nanoTime() : 0;
    try (Wait wait =
        timeout == UNINTERRUPTIBLE
            ? call.beginWaitWithoutSignals(backoff, BARGING_NANOS)
            : call.beginWait(backoff, Math.min(timeout, BARGING_NANOS))) {
      compete(wait.at(this), holds);
    } catch (InterruptedException interrupt) {
      if (timeout != UNINTERRUPTIBLE) {
        throw interrupt;
      }
      Thread.currentThread().interrupt(); // The queue's wait keeps it pending.
    }
    if (!holds.acquired) {
      long left = timed ? Math.max(0, timeout - (System.nanoTime() - start)) : timeout;
      if (left == 0) {
        takeWithoutWaiting(call, holds);
      } else {
        queue(call, holds, left);
      }
    }
  }

  private void compete(Wait wait, ThreadHolds holds) throws InterruptedException {
    int spins = 1;
    do {
      for (long word = readWord(); isOpenToAll(word); word = readWord()) {
        if (take(word, holds)) {
          return;
        }
      }
      wait.spin(spins);
      spins = Math.min(2 * spins, MOST_SPINS_BETWEEN_LOOKS);
    } while (wait.pauseInQueue(memory, eventCount, OWN_CHANNEL, 0));
  }

  private void queue(CallRecord call, ThreadHolds holds, long timeout) throws InterruptedException {
    try (Wait wait = beginWait(call, backoff, timeout).at(this)) {
      while (!holds.acquired) {
        long ticket = newTicket(call);
        int node;
        try (Transaction tx = latch(call, wait.remaining())) {
          node = requests.enqueue(tx, ticket, RequestLayout.HOLD);
          commitAndGrant(tx);
        }
        if (!awaitTurn(wait, node, ticket)) {
          return;
        }
        // Only an orphan can have taken the word, and then this thread queues again.
        long word = readWord();
        if (!isHeld(word)) {
          take(word, holds);
        }
        requests.changePhase(node, ticket, GRANTED, CANCELLED);
      }
    }
  }

  /** Waits for a request's grant; false if the time ran out and it was cancelled. */
  private boolean awaitTurn(Wait wait, int node, long ticket) throws InterruptedException {
    PendingWait turn =
        new GrantOrOrphan(requests, memory, () -> isOrphan(memory.getLongVolatile(wordAt)));
    while (wait.until(turn, node, ticket, memory, eventCount, Requests.channel(ticket))) {
      if (requests.isGranted(node, ticket)) {
        return true;
      }
      try (Transaction tx = latch(wait.call(), wait.remaining())) {
        commitAndGrant(tx);
      } catch (LatchWaitAbortedException aborted) {
        if (requests.tryCancel(wait.call(), node, ticket)) {
          throw aborted;
        }
      }
    }
    return false;
  }

  @Override
  public void unlock() {
    checkUsable();
    long thread = threadId();
    if (thread <= GREATEST_THREAD
        && memory.compareAndSetLong(wordAt, MutexWord.heldBy(index, thread), free)) {
      wake(OWN_CHANNEL);
      return;
    }
    int count = holdCount();
    if (count == 0) {
      throw notHeld("unlock");
    } else if (count > 1) {
      holds().exclusive.count = count - 1;
    } else {
      releaseAll();
    }
  }

  @Override
  protected void releaseAll() {
    ThreadHolds holds = holds();
    // Begun first, so that an Error after the release still has the next waiter granted.
    CallRecord call = beginCall();
    try {
      long word;
      do {
        word = readWord();
      } while (!memory.compareAndSetLong(wordAt, word, free | (word & QUEUED)));
      holds.exclusive.count = 0;
      if ((word & QUEUED) == 0) {
        wake(OWN_CHANNEL);
        return;
      }
      try (Transaction tx = store.begin(call, cell + CellLayout.LATCH)) {
        if (exists()) {
          commitAndGrant(tx);
        }
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  protected void reacquire(int holds) {
    if (holdCount() == 0) {
      lock();
    }
    if (holds > 1) {
      setHoldCount(holds(), holds);
    }
  }

  @Override
  public boolean wasAbandoned() {
    return (readWord() & ABANDONED) != 0;
  }

  @Override
  public boolean isHeldByCurrentThread() {
    return holdCount() > 0;
  }

  @Override
  protected void grantLock(Transaction tx) {
    while (true) {
      // Before the word is read, since a thread takes the word first and then ends its request.
      int granted = NodeList.first(tx, cell + HELD_LIST);
      if (granted != 0) {
        if (RequestLayout.phase(requests.state(granted)) != CANCELLED) {
          return;
        }
        requests.discard(tx, granted);
      }
      int node = oldestLockRequest(tx);
      if (node == 0) {
        return;
      }
      memory.getAndOrLong(wordAt, QUEUED);
      freeIfOrphan(tx);
      if (isHeld(memory.getLongVolatile(wordAt))) {
        return;
      }
      requests.grant(tx, node, true);
    }
  }

  @Override
  protected void afterChange(Transaction tx) {
    if ((memory.getLongVolatile(wordAt) & QUEUED) != 0
        && tx.get(cell + HELD_LIST) == 0
        && oldestLockRequest(tx) == 0) {
      memory.getAndAndLong(wordAt, ~QUEUED);
      wake(OWN_CHANNEL);
    }
  }

  private boolean isOrphan(long word) {
    return isHeld(word) && context.roster().find(MutexWord.holder(word)) == null;
  }

  private void freeIfOrphan(Transaction tx) {
    long word = memory.getLongVolatile(wordAt);
    if (isOrphan(word)) {
      abandon(tx, MutexWord.holder(word));
    }
  }

  /** Frees the word if it names a participant. The word goes last, so this can be done again. */
  private void abandon(Transaction tx, int departed) {
    for (long word = memory.getLongVolatile(wordAt);
        isHeld(word) && MutexWord.holder(word) == departed;
        word = memory.getLongVolatile(wordAt)) {
      signalEveryCondition(tx);
      tx.commit();
      memory.compareAndSetLong(wordAt, word, free | ABANDONED | (word & QUEUED));
    }
  }

  @Override
  protected void recover(CallRecord call, int departed) {
    try (Transaction tx = store.begin(call, cell + CellLayout.LATCH)) {
      if (exists()) {
        abandon(tx, departed);
      }
    }
    super.recover(call, departed);
  }

  @Override
  protected @Nullable String sealForDeletion(Transaction tx) {
    String obstacle = super.sealForDeletion(tx);
    while (obstacle == null) {
      freeIfOrphan(tx);
      long word = memory.getLongVolatile(wordAt);
      if (isHeld(word)) {
        obstacle = "a holder, participant " + MutexWord.holder(word);
      } else if (memory.compareAndSetLong(wordAt, word, word | QUEUED)) {
        return null;
      }
    }
    return obstacle;
  }
}
