package dev.ppl.core.semaphore;

import static dev.ppl.core.element.FastPathWord.isDisabled;
import static dev.ppl.core.element.RequestLayout.HOLD;
import static dev.ppl.core.element.RequestLayout.TAKE;
import static dev.ppl.core.semaphore.SemaphoreLayout.CEILING;
import static dev.ppl.core.semaphore.SemaphoreLayout.MAXIMUM;
import static dev.ppl.core.semaphore.SemaphoreLayout.WORD;
import static dev.ppl.core.semaphore.SemaphoreLayout.value;

import dev.ppl.CountingSemaphore;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.FastPathWord;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A semaphore that takes one compare-and-set while nobody sleeps on it. */
@SuppressWarnings("serial")
public final class SharedSemaphore extends AbstractElement implements CountingSemaphore {
  /*
   * Invariant: value + held permits <= maximum. The word is disabled while a request waits, so nobody
   *   overtakes it, and after each step a request waits only if the value is 0.
   * Takes effect: at the compare-and-set of the word, or at the commit while disabled.
   * Death: held permits and uncollected units return.
   * Progress: lock-free without sleepers and holds, else blocking and first come, first served.
   */

  private static final int TIMED_OUT = 0;
  private static final int TAKEN = -1;

  private final int wordAt;

  SharedSemaphore(ElementContext context, ElementKey key) {
    super(context, key);
    wordAt = cell + WORD;
  }

  /** Returns how to build a semaphore. */
  public static ElementInitializer initializer(int maximum, int initial) {
    checkMaximum("a new semaphore", maximum);
    if (initial < 0 || initial > maximum) {
      throw new IllegalArgumentException(
          "a semaphore's initial value is "
              + initial
              + "; it must be 0 to its maximum, "
              + maximum);
    }
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new SemaphoreKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {
        tx.set(cell + WORD, FastPathWord.enabled(tx.get(cell + WORD), initial));
        tx.set(cell + CEILING, maximum);
        tx.set(cell + MAXIMUM, maximum);
      }
    };
  }

  @Override
  public void decrement() throws InterruptedException {
    decrement(Timeouts.FOREVER);
  }

  @Override
  public boolean tryDecrement(Duration timeout) throws InterruptedException {
    return decrement(Timeouts.nanos(timeout));
  }

  private boolean decrement(long timeout) throws InterruptedException {
    waits.enter();
    return tryTakeFromWord(memory.getLongVolatile(wordAt)) || spinForUnit() || awaitUnit(timeout);
  }

  private boolean awaitUnit(long timeout) throws InterruptedException {
    CallRecord call = beginCall();
    try {
      return acquire(call, TAKE, 0, timeout) != TIMED_OUT;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private boolean spinForUnit() {
    for (int left = backoff.initialSpins(); left > 0; left--) {
      Thread.onSpinWait();
      if (tryTakeFromWord(memory.getLongVolatile(wordAt))) {
        return true;
      }
    }
    return false;
  }

  @Override
  public boolean tryDecrement() {
    for (long word = readWord(); !isDisabled(word); word = readWord()) {
      if (value(word) == 0 || tryTakeFromWord(word)) {
        return value(word) != 0;
      }
    }
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      boolean available = value(tx.get(wordAt)) > 0;
      if (available) {
        takeUnit(tx, TAKE);
      }
      commitAndGrant(tx);
      return available;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private long readWord() {
    long word = memory.getLongVolatile(wordAt);
    checkUsable();
    return word;
  }

  /** The id is checked after the word was read, and a deletion changes the word. */
  private boolean tryTakeFromWord(long word) {
    return (int) word > 0 && exists() && memory.compareAndSetLong(wordAt, word, word - 1);
  }

  /** Returns the holder's node, {@link #TAKEN} or {@link #TIMED_OUT}. */
  private int acquire(CallRecord call, int type, long holdTicket, long timeout)
      throws InterruptedException {
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      for (long word = readWord(); !isDisabled(word); word = readWord()) {
        if (type == TAKE && tryTakeFromWord(word)) {
          return TAKEN;
        }
        if (value(word) > 0 ? type == HOLD : !wait.spinOrYield()) {
          break;
        }
      }
      long ticket = type == HOLD ? holdTicket : context.newTicket(call);
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        boolean available = value(tx.get(wordAt)) > 0;
        if (available) {
          takeUnit(tx, type);
          node = type == HOLD ? requests.addHolder(tx, ticket) : TAKEN;
        } else {
          node = wait.remaining() == 0 ? TIMED_OUT : requests.enqueue(tx, ticket, type);
        }
        commitAndGrant(tx);
        if (available || node == TIMED_OUT) {
          return node;
        }
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return TIMED_OUT;
      }
      if (!awaitGrant(wait, node, ticket)) {
        return TIMED_OUT;
      }
      collect(call, node, ticket);
      return node;
    }
  }

  private void takeUnit(Transaction tx, int type) {
    tx.add(wordAt, -1);
    if (type == HOLD) {
      tx.add(cell + CEILING, -1);
    }
  }

  @Override
  public void increment() {
    while (true) {
      long word = memory.getLongVolatile(wordAt);
      long ceiling = memory.getLongVolatile((long) cell + CEILING);
      checkUsable();
      if (Integer.toUnsignedLong((int) word) >= ceiling) {
        incrementSlowly();
        return;
      }
      if (memory.compareAndSetLong(wordAt, word, word + 1)) {
        return;
      }
    }
  }

  private void incrementSlowly() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      int value = value(tx.get(wordAt));
      long ceiling = tx.get(cell + CEILING);
      if (value >= ceiling) {
        long maximum = tx.get(cell + MAXIMUM);
        commitAndGrant(tx);
        throw new PplException(
            Status.SEMAPHORE_AT_MAXIMUM,
            "cannot increment "
                + this
                + ": its value "
                + value
                + " and "
                + (maximum - ceiling)
                + " held permits make its maximum, "
                + maximum
                + "; decrement it first, or raise the maximum");
      }
      tx.add(wordAt, 1);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public Permit hold() throws InterruptedException {
    waits.enter();
    CallRecord call = beginCall();
    try {
      return Objects.requireNonNull(hold(call, Timeouts.FOREVER));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public Optional<Permit> tryHold(Duration timeout) throws InterruptedException {
    long nanos = Timeouts.nanos(timeout);
    waits.enter();
    CallRecord call = beginCall();
    try {
      // Inside the call, so that the permit goes back if the Optional cannot be allocated.
      return Optional.ofNullable(hold(call, nanos));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private @Nullable Permit hold(CallRecord call, long timeout) throws InterruptedException {
    long ticket = context.newTicket(call);
    int node = acquire(call, HOLD, ticket, timeout);
    return node == TIMED_OUT ? null : new HeldPermit(node, ticket);
  }

  private final class HeldPermit implements Permit {
    private final int node;
    private final long ticket;

    HeldPermit(int node, long ticket) {
      this.node = node;
      this.ticket = ticket;
    }

    @Override
    public void close() {
      releaseHold(node, ticket);
    }
  }

  @Override
  public void setMaximum(int maximum) {
    checkMaximum(this, maximum);
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      adjust(tx, maximum - tx.get(cell + MAXIMUM));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void adjustMaximum(int amount) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      adjust(tx, amount);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void adjust(Transaction tx, long amount) {
    checkMaximum(this, tx.get(cell + MAXIMUM) + amount);
    int value = value(tx.get(wordAt));
    if (value + amount < 0) {
      throw new PplException(
          Status.ELEMENT_IN_USE,
          "cannot lower the maximum of "
              + this
              + " by "
              + -amount
              + " while its value is "
              + value
              + "; wait until more units are back");
    }
    tx.add(cell + MAXIMUM, amount);
    tx.add(cell + CEILING, amount);
    tx.add(wordAt, amount);
    commitAndGrant(tx);
  }

  private static void checkMaximum(Object semaphore, long maximum) {
    if (maximum < 1 || maximum > Integer.MAX_VALUE) {
      throw new IllegalArgumentException(
          "the maximum of " + semaphore + " would be " + maximum + "; it must be a positive int");
    }
  }

  @Override
  public State read() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      State state =
          new State(value(tx.get(wordAt)), tx.getInt(cell + MAXIMUM), requests.countWaiters(tx));
      commitAndGrant(tx);
      return state;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  protected void beforeChange(Transaction tx) {
    FastPathWord.disable(memory, wordAt);
  }

  @Override
  protected void grantWaiters(Transaction tx) {
    for (int node = requests.oldestPending(tx);
        node != 0 && value(tx.get(wordAt)) > 0;
        node = requests.oldestPending(tx)) {
      int type = requests.type(node);
      takeUnit(tx, type);
      requests.grant(tx, node, type == HOLD);
    }
  }

  @Override
  protected void afterChange(Transaction tx) {
    if (requests.oldestPending(tx) == 0) {
      FastPathWord.enable(memory, wordAt);
    }
  }

  @Override
  protected void reclaim(Transaction tx, int node, boolean collected) {
    tx.add(cell + CEILING, 1);
    tx.add(wordAt, 1);
  }

  @Override
  protected void onGrantEnded(Transaction tx, int node, boolean collected) {
    // Increments since the grant may have left no room for the unit.
    if (!collected && value(tx.get(wordAt)) < tx.get(cell + CEILING)) {
      tx.add(wordAt, 1);
    }
  }
}
