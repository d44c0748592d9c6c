package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.EVENT_COUNT;
import static dev.ppl.core.element.CellLayout.GRANTED_LIST;
import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.ID;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.CellLayout.NAME;
import static dev.ppl.core.element.CellLayout.WAITING_LIST;
import static dev.ppl.core.store.ControlLayout.DIRECTORY_LATCH;

import dev.ppl.Element;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What the handles of all kinds share: the element's identity, its latch, its deletion and its part
 * in recovery.
 *
 * <p>An operation under the latch runs in this order, and a kind overrides the hooks that it needs:
 * {@link #latch} calls {@link #beforeChange} and {@link #grantWaiters}; the operation makes its
 * change; {@link #commitAndGrant} commits it, and calls {@link #grantWaiters} and {@link
 * #afterChange}.
 */
@SuppressWarnings("serial") // writeReplace stands in for every field
public abstract class AbstractElement implements Element {
  /** How long a deletion waits for the owners of granted requests to wake up and collect them. */
  private static final long COLLECTION_TIMEOUT_NANOS = 2_000_000_000L;

  protected final ElementContext context;
  protected final ElementKey key;
  protected final Store store;
  protected final Region memory;
  protected final Waits waits;
  protected final Lifecycle lifecycle;
  protected final long id;
  protected final int cell;
  protected final long eventCount;
  protected final NodeCache nodes;
  protected final Requests requests;
  protected final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();

  protected AbstractElement(ElementContext context, ElementKey key) {
    this.context = context;
    this.key = key;
    store = context.store();
    memory = store.memory();
    waits = store.waits();
    lifecycle = waits.lifecycle();
    id = key.id();
    cell = CellLayout.cell(id);
    eventCount = (long) cell + EVENT_COUNT;
    nodes = new NodeCache(store.heap(), cell);
    requests = new Requests(this, memory, cell);
  }

  /** Is called first under the latch. Disables the kind's fast path, if that would interfere. */
  protected void beforeChange(Transaction tx) {}

  /**
   * Grants every request that can be granted, in steps of its own. It runs after every change, and
   * also before, in case the last holder of the latch died before it got this far.
   */
  protected void grantWaiters(Transaction tx) {}

  /** Is called last under the latch. Enables the kind's fast path again, if nobody waits. */
  protected void afterChange(Transaction tx) {}

  /** Takes back what a request on the held list held, as part of a step. */
  protected void reclaim(Transaction tx, int node, boolean collected) {}

  /**
   * Is called, as part of a step, when a request leaves the granted list. If its owner never
   * collected what it was granted, the element takes that back.
   */
  protected void onGrantEnded(Transaction tx, int node, boolean collected) {}

  /** Frees the kind's own nodes, in steps. It may be repeated after a death. */
  protected void freeContents(Transaction tx) {}

  /**
   * Returns what keeps the element from being deleted. Otherwise it returns null, and no fast path
   * can succeed from then on.
   */
  protected @Nullable String sealForDeletion(Transaction tx) {
    int waiters = requests.countWaiters(tx);
    if (waiters > 0) {
      return waiters + " waiting";
    }
    return tx.get(cell + HELD_LIST) != 0 ? "a holder" : null;
  }

  /** Releases what a departed participant has here. It may be repeated after a death. */
  protected void recover(int departed) {
    try (Transaction tx = store.begin(cell + LATCH)) {
      if (exists()) {
        beforeChange(tx);
        requests.cancelAll(tx, departed);
        commitAndGrant(tx);
      }
    }
  }

  /** Tells whether the element has not been deleted. */
  protected final boolean exists() {
    return memory.getLongVolatile((long) cell + ID) == id;
  }

  /** Fails if the participation is closed or the element deleted. */
  protected final void checkUsable() {
    if (!exists() || lifecycle.isClosed()) {
      throw unusable();
    }
  }

  /** Returns the failure for a closed participation, or else for a deleted element. */
  protected final PplException unusable() {
    return lifecycle.isClosed()
        ? lifecycle.closedFailure()
        : new PplException(
            Status.NO_SUCH_ELEMENT, this + " has been deleted; create it again for a new handle");
  }

  /** Returns this participant's attachment to the element's data file, made if need be. */
  protected final DataFiles.Attachment attachment(DataFiles.Attacher attacher) {
    DataFiles.Attachment attachment = context.dataFiles().attachment(key, attacher);
    if (attachment == null) {
      throw unusable();
    }
    return attachment;
  }

  /** Takes a latch in the element's data file, or throws {@link LatchWaitAbortedException}. */
  protected final void acquire(FileLatch latch, long timeoutNanos) {
    latch.acquire(timeoutNanos);
    // After the latch, so that closing and deleting either wait for this thread or stop it.
    if (!exists() || lifecycle.isClosed()) {
      latch.abandon();
      throw unusable();
    }
  }

  /** Takes the element's latch, however long that takes. */
  protected final Transaction latch() {
    return latch(Timeouts.UNINTERRUPTIBLE);
  }

  /** Takes the element's latch, or throws {@link LatchWaitAbortedException}. */
  protected final Transaction latch(long timeoutNanos) {
    Transaction tx = store.begin(cell + LATCH, timeoutNanos);
    try {
      checkUsable();
      beforeChange(tx);
      requests.sweepIfDue(tx);
      grantWaiters(tx);
      return tx;
    } catch (Throwable failure) {
      tx.close();
      throw failure;
    }
  }

  /** Commits a change, and grants the requests that it has made possible. */
  protected final void commitAndGrant(Transaction tx) {
    tx.commit();
    grantWaiters(tx);
    afterChange(tx);
    nodes.trim(tx);
  }

  /** Waits for a request to be granted; false if the time ran out and it was cancelled. */
  protected final boolean awaitGrant(Wait wait, int node, long ticket) throws InterruptedException {
    return wait.until(requests, node, ticket, memory, eventCount, Requests.channel(ticket));
  }

  /** Takes the value of a granted request. */
  protected final long collect(int node, long ticket) {
    long value = memory.getLong((long) node + NodeLayout.VALUE);
    if (!requests.changePhase(node, ticket, RequestLayout.GRANTED, RequestLayout.COLLECTED)) {
      throw unusable();
    }
    return value;
  }

  /** Ends a hold, unless it has ended already or was released when the participation closed. */
  protected final void releaseHold(int node, long ticket) {
    long holding = ticket | RequestLayout.COLLECTED;
    try (Transaction tx = store.begin(cell + LATCH)) {
      if (requests.state(node) == holding) {
        beforeChange(tx);
        requests.discard(tx, node);
        commitAndGrant(tx);
      }
    } catch (PplException failure) {
      if (failure.status() != Status.CLOSED) {
        throw failure;
      }
    }
  }

  /**
   * Pauses a thread that is granted nothing, but tries again when it wakes. Before it first sleeps
   * it adds a request, only so that deletion and the inspector can see that it waits.
   *
   * @return false if the time is up
   */
  protected final boolean pause(Wait wait, int type, int channels) throws InterruptedException {
    if (wait.spinOrYield()) {
      return true;
    }
    if (!wait.hasPendingWait() && wait.remaining() != 0) {
      long ticket = context.newTicket();
      try (Transaction tx = latch(wait.remaining())) {
        int node = requests.enqueue(tx, ticket, type);
        tx.commit();
        wait.cancelOnClose(requests, node, ticket);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return false;
      }
    }
    return wait.pause(memory, eventCount, channels);
  }

  @Override
  public final void delete() {
    long start = System.nanoTime();
    while (true) {
      try (Transaction tx = store.begin(DIRECTORY_LATCH)) {
        tx.latch(cell + LATCH);
        checkUsable();
        beforeChange(tx);
        requests.sweepAll(tx);
        commitAndGrant(tx);
        if (!hasUncollectedGrants(tx)) {
          beforeChange(tx);
          String obstacle = sealForDeletion(tx);
          if (obstacle == null) {
            remove(tx);
            return;
          }
          throw inUse(obstacle);
        }
      }
      if (System.nanoTime() - start > COLLECTION_TIMEOUT_NANOS) {
        throw inUse("a waiter that was released but has not woken");
      }
      Uninterruptibly.park(200_000);
    }
  }

  /** Tells whether the owner of a granted request has yet to collect it. */
  protected boolean hasUncollectedGrants(Transaction tx) {
    return tx.get(cell + GRANTED_LIST) != 0;
  }

  private PplException inUse(String obstacle) {
    return new PplException(
        Status.ELEMENT_IN_USE,
        "cannot delete " + this + ": it has " + obstacle + "; delete it once nobody uses it");
  }

  /** Deletes the element, under the directory's latch and then its own. */
  protected final void remove(Transaction tx) {
    context.directory().remove(tx, id);
    destroy(tx);
  }

  /** Frees a cell whose id is negative, under its latch. It may be repeated after a death. */
  final void destroy(Transaction tx) {
    if (key.kind().hasDataFile()) {
      context.dataFiles().delete(id);
    }
    freeContents(tx);
    for (int list = WAITING_LIST; list <= HELD_LIST; list += Long.BYTES) {
      nodes.freeList(tx, cell + list);
    }
    for (int node = tx.getInt(cell + NAME); node != 0; node = tx.getInt(cell + NAME)) {
      tx.set(cell + NAME, tx.get(node + NodeLayout.NEXT));
      nodes.free(tx, node);
      tx.commit();
    }
    nodes.returnAll(tx);
    store.heap().freeCell(tx, cell);
    tx.commit();
  }

  @Override
  public final long id() {
    return id;
  }

  @Override
  public final Optional<String> name() {
    return Optional.ofNullable(key.name());
  }

  @Override
  public final boolean created() {
    return key.created();
  }

  /** Handles are equal if they stand for the same element. */
  @Override
  public final boolean equals(@Nullable Object other) {
    return other instanceof AbstractElement that
        && id == that.id
        && context.control().header().instance() == that.context.control().header().instance();
  }

  @Override
  public final int hashCode() {
    return Long.hashCode(id);
  }

  @Override
  public final String toString() {
    return key.describe();
  }

  /** Serializes a handle as a reference. */
  protected final Object writeReplace() {
    return new ElementReference(
        context.control().header().instance(), context.control().name(), id);
  }
}
