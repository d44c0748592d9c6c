package dev.ppl.core.lock;

import static dev.ppl.core.lock.LockWord.ABANDONED;
import static dev.ppl.core.lock.LockWord.SEALED;

import dev.ppl.PplException;
import dev.ppl.SpinLock;
import dev.ppl.Status;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.time.Duration;
import java.util.OptionalInt;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;

/** A lock that takes one compare-and-set each way. */
@SuppressWarnings("serial")
public final class SharedSpinLock extends AbstractElement implements SpinLock {
  /*
   * Invariant: the word is free or names one thread of one participant.
   * Takes effect: seizing and releasing at the compare-and-set of the word.
   * Death: between the two, the word names a departed participant; recovery frees it as abandoned.
   *   A call that throws an Error has not seized the lock.
   * Progress: blocking and unfair. A paused holder keeps the lock.
   */

  /** Looking less often leaves the word's cache line with the holder. */
  private static final int MOST_SPINS_BETWEEN_LOOKS = 64;

  private final long wordAt;
  private final long free;
  private final int index;

  SharedSpinLock(ElementContext context, ElementKey key) {
    super(context, key);
    wordAt = (long) cell + LockWord.OFFSET;
    free = LockWord.free(id);
    index = context.roster().index();
  }

  /** Returns how to build a spin lock. */
  public static ElementInitializer initializer() {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new SpinLockKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + LockWord.OFFSET, LockWord.free(id));
      }
    };
  }

  @Override
  public void seize() throws InterruptedException {
    seize(Timeouts.FOREVER);
  }

  @Override
  public boolean trySeize(Duration timeout) throws InterruptedException {
    return seize(Timeouts.nanos(timeout));
  }

  @Override
  public boolean trySeize() {
    long me = caller();
    if (take(free, me)) {
      return true;
    }
    CallRecord call = beginCall();
    try {
      return attempt(call, me, Timeouts.UNINTERRUPTIBLE)
          || (freeIfOrphaned() && attempt(call, me, Timeouts.UNINTERRUPTIBLE));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private long caller() {
    return LockWord.heldBy(index, Thread.currentThread());
  }

  private boolean seize(long timeout) throws InterruptedException {
    waits.enter();
    long me = caller();
    return take(free, me) || contend(me, timeout);
  }

  private boolean take(long word, long me) {
    long held = me | (word & ABANDONED);
    if (!memory.compareAndSetLong(wordAt, word, held)) {
      return false;
    }
    // A field is read, because an Error in a call would leave the lock held and the caller unaware.
    if (lifecycle.closed && lifecycle.isClosed()) {
      // The closer may have passed this lock already.
      unlock(held, word);
      throw unusable();
    }
    return true;
  }

  private boolean contend(long me, long timeout) throws InterruptedException {
    boolean seized = false;
    CallRecord call = beginCall();
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      for (int spins = 1; !attempt(call, me, timeout); ) {
        wait.spin(spins);
        spins = Math.min(2 * spins, MOST_SPINS_BETWEEN_LOOKS);
        if (!wait.spinOrYield()
            && !freeIfOrphaned()
            && !pause(wait, RequestLayout.TAKE, EventCount.ALL_CHANNELS, 0)) {
          return false;
        }
      }
      seized = true;
    } catch (LatchWaitAbortedException aborted) {
      aborted.rethrowInterrupt();
    } catch (Error e) {
      call.failed = true;
      // If only the wait's clean-up has failed, the caller must learn that it has the lock.
      if (!seized) {
        throw e;
      }
    }
    return seized;
  }

  /** Returns false only if another thread holds the lock. */
  private boolean attempt(CallRecord call, long me, long timeoutNanos) {
    while (true) {
      long word = readWord();
      if ((word & ~ABANDONED) == me) {
        throw new PplException(
            Status.DEADLOCK, "this thread already holds " + this + "; release it first");
      }
      if (LockWord.isHeld(word)) {
        return false;
      }
      if ((word & SEALED) != 0) {
        latch(call, timeoutNanos).close();
      } else if (take(word, me)) {
        return true;
      }
    }
  }

  /** Covers a thread that seized the lock while its participant was leaving, and got no further. */
  private boolean freeIfOrphaned() {
    long word = readWord();
    return LockWord.isHeld(word)
        && context.roster().find(LockWord.holder(word)) == null
        && !lifecycle.isClosed()
        && unlock(word, free | ABANDONED);
  }

  private long readWord() {
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    return word;
  }

  @Override
  public void release() {
    checkUsable();
    long me = caller();
    if (!unlock(me, free) && !unlock(me | ABANDONED, free)) {
      long word = readWord();
      throw new PplException(
          Status.LOCK_NOT_HELD,
          "cannot release "
              + this
              + ": "
              + (LockWord.isHeld(word)
                  ? "another thread, of participant " + LockWord.holder(word) + ", holds it"
                  : "nobody holds it")
              + "; only the thread that seized it may release it");
    }
  }

  private boolean unlock(long held, long word) {
    if (!memory.compareAndSetLong(wordAt, held, word)) {
      return false;
    }
    try {
      wake(EventCount.ALL_CHANNELS);
    } catch (Error e) {
      calls.wakeUpLost = true;
      throw e;
    }
    return true;
  }

  @Override
  public boolean wasAbandoned() {
    return (readWord() & ABANDONED) != 0;
  }

  @Override
  public OptionalInt holder() {
    long word = readWord();
    return LockWord.isHeld(word) ? OptionalInt.of(LockWord.holder(word)) : OptionalInt.empty();
  }

  @Override
  public Lock asLock() {
    return new LockView(this);
  }

  @Override
  protected void beforeChange(Transaction tx) {
    long word = memory.getLongVolatile(wordAt);
    if (!LockWord.isHeld(word) && (word & SEALED) != 0) {
      memory.setLongVolatile(wordAt, word & ~SEALED);
    }
  }

  @Override
  protected @Nullable String sealForDeletion(Transaction tx) {
    String obstacle = super.sealForDeletion(tx);
    while (obstacle == null) {
      long word = memory.getLongVolatile(wordAt);
      if (LockWord.isHeld(word)) {
        obstacle = "a holder, participant " + LockWord.holder(word);
      } else if (memory.compareAndSetLong(wordAt, word, word | SEALED)) {
        return null;
      }
    }
    return obstacle;
  }

  @Override
  protected void recover(CallRecord call, int departed) {
    long word = memory.getLongVolatile(wordAt);
    if (exists() && LockWord.isHeld(word) && LockWord.holder(word) == departed) {
      unlock(word, free | ABANDONED);
    }
    super.recover(call, departed);
  }
}
