package dev.ppl.core.reentrant;

import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.CellLayout.WAITING_LIST;
import static dev.ppl.core.reentrant.ConditionLayout.ALL;
import static dev.ppl.core.reentrant.ConditionLayout.AWAITED;
import static dev.ppl.core.reentrant.ConditionLayout.EVERY_CONDITION;
import static dev.ppl.core.reentrant.ConditionLayout.NOBODY;
import static dev.ppl.core.reentrant.ConditionLayout.ONE;
import static dev.ppl.core.reentrant.ConditionLayout.SIGNAL;
import static dev.ppl.core.reentrant.ConditionLayout.SIGNAL_KEY;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.core.element.Requests;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.shm.Uninterruptibly;
import java.util.concurrent.locks.Condition;
import java.util.function.BooleanSupplier;

/**
 * The base class of the reentrant locks. It implements conditions; a subclass implements locking.
 */
@SuppressWarnings("serial")
public abstract class ReentrantElement extends AbstractElement {
  /*
   * A waiter adds its request while it still holds the lock, so no signal can fall between its release
   * and its sleep. A signal is a grant. The waiter collects it only once it has the lock back, and a
   * grant that ends uncollected is signalled again:
   *
   *   A  waits, and is killed            B  waits
   *   S  signals: A's request is granted, since nobody knows of the death yet
   *   R  recovers A: its grant ends uncollected, and the same step records "signal ONE" in the cell
   *   R  clears that record, in the step that grants B's request
   *
   * A grant that loses its race with a time-out passes on in the same way. The cell has room for one
   * record, so a second one widens it to all the waiters, for whom that is a spurious wake-up.
   *
   * Invariant: a signal is recorded in the cell, or granted to a request, until a waiter that holds
   *   the lock collects it or there is no waiter.
   * Takes effect: a signal when it is recorded. Whoever has the latch next delivers it.
   * Death: see the example. A holder may die before it signals, so abandoning wakes every waiter.
   * Progress: blocking, on the latch. Finding a request passes the older ones of other conditions.
   */

  /** The channel of the event count that no request uses, and that a subclass may have. */
  protected static final int OWN_CHANNEL = 1;

  private final HoldTable holdTable;
  private final AdaptiveBackoff conditionBackoff = AdaptiveBackoff.forShortWaits();

  protected ReentrantElement(ElementContext context, ElementKey key) {
    super(context, key);
    holdTable = context.service(HoldTable.class, HoldTable::new);
  }

  /** Returns the calling thread's number of exclusive holds, or throws if the lock is unusable. */
  protected abstract int holdCount();

  /** Gives up all the calling thread's exclusive holds, of which it has at least one. */
  protected abstract void releaseAll();

  /** Locks again with this hold count, whatever interrupts or signals arrive. */
  protected abstract void reacquire(int holds);

  /** Grants the requests for the lock that can be granted, in steps of its own. */
  protected abstract void grantLock(Transaction tx);

  /** Returns the calling thread's record for this lock. */
  protected ThreadHolds holds() {
    return holdTable.of(id, memory);
  }

  /** Returns a ticket whose owner does not sleep on {@link #OWN_CHANNEL}. */
  protected final long newTicket(CallRecord call) {
    long ticket;
    do {
      ticket = context.newTicket(call);
    } while (Requests.channel(ticket) == OWN_CHANNEL);
    return ticket;
  }

  /** Begins a wait, which raises signals only if an interrupt could end it too. */
  protected static Wait beginWait(CallRecord call, AdaptiveBackoff backoff, long timeout) {
    return timeout == Timeouts.UNINTERRUPTIBLE
        ? call.beginWaitWithoutSignals(backoff, timeout)
        : call.beginWait(backoff, timeout);
  }

  /**
   * Retries an untimed {@code tryLock} if an interrupt aborted its wait for the latch, and keeps
   * the interrupt pending. Returns false if the cause was a paused peer instead.
   */
  protected static boolean retryIfInterrupted(BooleanSupplier tryLock) {
    if (!Thread.interrupted()) {
      return false;
    }
    try {
      return tryLock.getAsBoolean();
    } finally {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns the oldest pending request for the lock itself, or 0. */
  protected final int oldestLockRequest(Transaction tx) {
    int node = NodeList.first(tx, cell + WAITING_LIST);
    while (node != 0 && !isPending(node, RequestLayout.HOLD)) {
      node = NodeList.next(tx, node);
    }
    return node;
  }

  private boolean isPending(int node, int type) {
    return requests.type(node) == type
        && RequestLayout.phase(requests.state(node)) == RequestLayout.PENDING;
  }

  /** Returns a hold count after one more hold. */
  protected final int oneMore(int count) {
    if (count == Integer.MAX_VALUE) {
      throw new Error("Maximum lock count exceeded for " + this); // As the JDK's locks do.
    }
    return count + 1;
  }

  /** Fails if a signal handler is about to wait behind its own thread. */
  protected final void checkNotWaiting(ThreadHolds holds) {
    if (holds.isInHandler()) {
      throw new PplException(
          Status.DEADLOCK,
          "a signal handler cannot wait for "
              + this
              + " while its thread does; let the handler throw, or use tryLock()");
    }
  }

  /** Returns the failure of an action for which the calling thread lacks a hold. */
  protected final IllegalMonitorStateException notHeld(String action) {
    // This may repeat an unlock that threw an Error. Beginning a call finishes that one.
    CallRecord call = beginCall();
    try {
      checkUsable();
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
    return new IllegalMonitorStateException(
        "cannot "
            + action
            + " "
            + this
            + ": this thread does not hold it; lock it first, on the same thread");
  }

  /** Returns the condition of a name. */
  public final Condition condition(String name) {
    return new SharedCondition(this, ConditionKey.named(name));
  }

  /** Returns a condition that differs from every other. */
  public final Condition newCondition() {
    return new SharedCondition(this, ConditionKey.anonymous(context.roster().index()));
  }

  /** Waits for a signal, and returns false if the time ran out first. */
  @CanIgnoreReturnValue
  final boolean await(ConditionKey condition, long timeout) throws InterruptedException {
    if (timeout != Timeouts.UNINTERRUPTIBLE) {
      waits.enter();
    }
    int holds = holdCount();
    if (holds == 0) {
      throw notHeld("wait for " + condition.describe() + " of");
    }
    ThreadHolds record = holds();
    checkNotWaiting(record);
    record.waitingCall = null;
    if (record.shared.count > 0) {
      throw new PplException(
          Status.DEADLOCK,
          "this thread holds the read lock of "
              + this
              + ", so no writer could signal it; release that before it waits");
    }
    try {
      return awaitSignal(condition, holds, timeout);
    } finally {
      while (holdCount() != holds && !tryReacquire(holds)) {
        Uninterruptibly.parkBriefly();
      }
    }
  }

  /** Returns false if the application has no room for a request now. */
  private boolean tryReacquire(int holds) {
    try {
      reacquire(holds);
      return true;
    } catch (PplException failure) {
      if (failure.status() != Status.LIMIT_EXCEEDED
          && failure.status() != Status.INSUFFICIENT_MEMORY) {
        throw failure;
      }
      return false;
    }
  }

  private boolean awaitSignal(ConditionKey condition, int holds, long timeout)
      throws InterruptedException {
    CallRecord call = beginCall();
    try {
      long ticket = newTicket(call);
      int node = releaseAndSleep(call, condition, ticket, timeout);
      if (node == 0) {
        return false;
      }
      // Locking is a call of its own, so that a failure of this one still names the request.
      call.inCallback = true;
      try {
        reacquire(holds);
      } catch (PplException noRoomToWait) {
        call.inCallback = false;
        recoverCall(call, call.id(), ticket);
        throw noRoomToWait;
      } finally {
        call.inCallback = false;
      }
      collect(call, node, ticket);
      return true;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Returns the request once it is granted, or 0 if the time ran out. */
  private int releaseAndSleep(CallRecord call, ConditionKey condition, long ticket, long timeout)
      throws InterruptedException {
    try (Wait wait = beginWait(call, conditionBackoff, timeout).at(this)) {
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        node = requests.enqueue(tx, ticket, RequestLayout.TAKE);
        condition.write(tx, node + AWAITED);
        commitAndGrant(tx);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return 0;
      }
      call.inCallback = true;
      try {
        releaseAll();
      } finally {
        call.inCallback = false;
      }
      return awaitGrant(wait, node, ticket) ? node : 0;
    }
  }

  /** Wakes {@code ONE} or {@code ALL} of a condition's waiters. */
  final void signal(ConditionKey condition, int whom) {
    if (holdCount() == 0) {
      throw notHeld("signal " + condition.describe() + " of");
    }
    // The latch is read first, because a step that may yet be undone can have emptied the list.
    if (memory.getLongVolatile((long) cell + LATCH) == 0
        && memory.getLongVolatile((long) cell + WAITING_LIST) == 0) {
      return;
    }
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      recordSignal(tx, condition, whom);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void recordSignal(Transaction tx, ConditionKey condition, int whom) {
    int earlier = tx.getInt(cell + SIGNAL);
    if (earlier == NOBODY) {
      condition.write(tx, cell + SIGNAL_KEY);
      tx.set(cell + SIGNAL, whom);
    } else if (earlier != EVERY_CONDITION) {
      tx.set(cell + SIGNAL, condition.isAt(tx, cell + SIGNAL_KEY) ? ALL : EVERY_CONDITION);
    }
  }

  /** Has the waiters of all conditions woken, as part of a step. */
  protected final void signalEveryCondition(Transaction tx) {
    tx.set(cell + SIGNAL, EVERY_CONDITION);
  }

  @Override
  protected final void onGrantEnded(Transaction tx, int node, boolean collected) {
    if (!collected) {
      recordSignal(tx, ConditionKey.read(tx, node + AWAITED), ONE);
    }
  }

  @Override
  protected final void grantWaiters(Transaction tx) {
    grantLock(tx);
    if (tx.get(cell + SIGNAL) != NOBODY) {
      deliverSignal(tx);
    }
  }

  private void deliverSignal(Transaction tx) {
    ConditionKey condition = ConditionKey.read(tx, cell + SIGNAL_KEY);
    int node = NodeList.first(tx, cell + WAITING_LIST);
    // A grant that meets a cancellation records the same signal again, and the search goes on.
    while (node != 0 && tx.get(cell + SIGNAL) != NOBODY) {
      int next = NodeList.next(tx, node);
      int whom = tx.getInt(cell + SIGNAL);
      if (isPending(node, RequestLayout.TAKE)
          && (whom == EVERY_CONDITION || condition.isAt(tx, node + AWAITED))) {
        if (whom == ONE) {
          tx.set(cell + SIGNAL, NOBODY);
        }
        requests.grant(tx, node, false);
      }
      node = next;
    }
    tx.set(cell + SIGNAL, NOBODY);
    tx.commit();
  }
}
