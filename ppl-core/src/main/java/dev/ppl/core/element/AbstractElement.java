package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.EVENT_COUNT;
import static dev.ppl.core.element.CellLayout.GRANTED_LIST;
import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.ID;
import static dev.ppl.core.element.CellLayout.KIND_WORD;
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
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.OutOfLine;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import dev.ppl.shm.Words;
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
public abstract class AbstractElement implements Element, CallRecord.Subject {
  /** How long a deletion waits for the owners of granted requests to wake up and collect them. */
  private static final long COLLECTION_TIMEOUT_NANOS = 2_000_000_000L;

  protected final ElementContext context;
  protected final ElementKey key;
  protected final Store store;
  protected final Region memory;
  protected final Words words;
  protected final Waits waits;
  protected final Lifecycle lifecycle;
  protected final CallRegistry calls;
  protected final long id;
  protected final int cell;
  protected final long eventCount;
  protected final NodeCache nodes;
  protected final Requests requests;
  protected final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();
  protected final int idIndex;
  private final int eventCountIndex;

  protected AbstractElement(ElementContext context, ElementKey key) {
    this.context = context;
    this.key = key;
    store = context.store();
    memory = store.memory();
    words = store.words();
    waits = store.waits();
    lifecycle = waits.lifecycle();
    calls = waits.calls();
    id = key.id();
    cell = CellLayout.cell(id);
    eventCount = (long) cell + EVENT_COUNT;
    idIndex = index(ID);
    eventCountIndex = index(EVENT_COUNT);
    nodes = new NodeCache(store.heap(), cell);
    requests = new Requests(this, memory, cell);
  }

  /** Returns the index in {@link #words} of a field of the cell. */
  protected final int index(int field) {
    return (cell + field) / Long.BYTES;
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
   * Returns what keeps the element from being deleted, for the error message. If nothing does, it
   * returns null, and no fast path can succeed from then on.
   */
  protected @Nullable String sealForDeletion(Transaction tx) {
    int waiters = requests.countWaiters(tx);
    if (waiters > 0) {
      return waiters + " waiting";
    }
    return tx.get(cell + HELD_LIST) != 0 ? "a holder" : null;
  }

  /** Releases what a departed participant has here. It may be repeated after a death. */
  protected void recover(CallRecord call, int departed) {
    try (Transaction tx = store.begin(call, cell + LATCH)) {
      if (exists()) {
        beforeChange(tx);
        requests.cancelAll(tx, departed);
        commitAndGrant(tx);
      }
    }
  }

  @Override
  public void recoverCall(CallRecord call, int failedId, long ticket) {
    // A creation that was rolled back has no cell, and its place may hold nodes by now.
    if (exists()) {
      try (Transaction tx = store.begin(call, cell + LATCH)) {
        if (exists()) {
          beforeChange(tx);
          requests.cancel(tx, ticket);
          commitAndGrant(tx);
        }
      }
    }
    destroyIfUnfinished(call, context.roster().index());
  }

  /** Destroys the element if a participant has left it half built or half destroyed. */
  final void destroyIfUnfinished(CallRecord call, int builder) {
    if (isUnfinished(builder)) {
      try (Transaction tx = store.begin(call, cell + LATCH)) {
        if (isUnfinished(builder)) {
          destroy(tx);
        }
      }
    }
  }

  private boolean isUnfinished(int builder) {
    return memory.getLongVolatile((long) cell + ID) == -id
        && CellLayout.builder(memory.getLongVolatile((long) cell + KIND_WORD)) == builder;
  }

  /** Begins an operation on this element; see {@link CallRecord} for what must follow. */
  protected final CallRecord beginCall() {
    return calls.begin(this);
  }

  /** Wakes the waiters on some channels of the element's event count. */
  protected final void wake(int channels) {
    if (EventCount.hasSleepers(words.getVolatile(eventCountIndex), channels)) {
      wakeSleepers(channels);
    }
  }

  /** Once the participation is closed, its closer wakes everyone; see {@link Waits#wakeLock}. */
  @OutOfLine
  private void wakeSleepers(int channels) {
    synchronized (waits.wakeLock()) {
      if (!lifecycle.isClosed() && EventCount.wake(memory, eventCount, channels)) {
        context.notifyUsers(cell, (int) eventCount);
      }
    }
  }

  /** Tells whether the element has not been deleted. */
  protected final boolean exists() {
    return words.getVolatile(idIndex) == id;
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
  protected final void acquire(CallRecord call, FileLatch latch, long timeoutNanos) {
    latch.acquire(call, timeoutNanos);
    // After the latch, so that closing and deleting either wait for this thread or stop it.
    // On ARM, this volatile read also stops later plain reads from overtaking the latch's store.
    if (!exists() || lifecycle.isClosed()) {
      throw releaseUnusable(call, latch);
    }
  }

  /** Gives up a latch that was taken after a close or a deletion, and returns the failure. */
  private PplException releaseUnusable(CallRecord call, FileLatch latch) {
    latch.releaseIfHeld(call.id());
    call.onReleased();
    return unusable();
  }

  /** Takes the element's latch, however long that takes. */
  protected final Transaction latch(CallRecord call) {
    return latch(call, Timeouts.UNINTERRUPTIBLE);
  }

  /** Takes the element's latch, or throws {@link LatchWaitAbortedException}. */
  protected final Transaction latch(CallRecord call, long timeoutNanos) {
    Transaction tx = store.begin(call, cell + LATCH, timeoutNanos);
    try {
      checkUsable();
      beforeChange(tx);
      requests.sweepIfDue(tx);
      grantWaiters(tx);
      return tx;
    } catch (RuntimeException | Error failure) {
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
  protected final long collect(CallRecord call, int node, long ticket) {
    boolean keeps = requests.type(node) == RequestLayout.TAKE;
    long value = memory.getLong((long) node + NodeLayout.VALUE);
    if (!requests.changePhase(node, ticket, RequestLayout.GRANTED, RequestLayout.COLLECTED)) {
      throw unusable();
    }
    if (keeps) {
      requests.removeIfHeapIsLow(call, node, ticket);
    }
    return value;
  }

  /** Ends a hold, unless it has ended already or was released when the participation closed. */
  protected final void releaseHold(int node, long ticket) {
    CallRecord call = beginCall();
    try {
      releaseHold(call, node, ticket);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Does the same as part of a longer call. */
  protected final void releaseHold(CallRecord call, int node, long ticket) {
    long holding = ticket | RequestLayout.COLLECTED;
    call.cancelOnFailure(ticket);
    try (Transaction tx = store.begin(call, cell + LATCH)) {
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
   * @param condition the same number, 0 or more, for all that wait for the same thing
   * @return false if the time is up
   */
  protected final boolean pause(Wait wait, int type, int channels, int condition)
      throws InterruptedException {
    if (wait.spinOrYield()) {
      return true;
    }
    if (!wait.hasPendingWait() && wait.remaining() != 0) {
      CallRecord call = wait.call();
      long ticket = context.newTicket(call);
      try (Transaction tx = latch(call, wait.remaining())) {
        int node = requests.enqueue(tx, ticket, type);
        tx.commit();
        wait.cancelOnClose(requests, node, ticket);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return false;
      }
    }
    return wait.pauseInQueue(memory, eventCount, channels, condition);
  }

  @Override
  public final void delete() {
    long start = System.nanoTime();
    while (true) {
      CallRecord call = beginCall();
      try (Transaction tx = store.begin(call, DIRECTORY_LATCH)) {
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
      } catch (Error e) {
        call.failed = true;
        throw e;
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

  /** Makes the element anonymous, so that its name is free for a new one. */
  protected final void dropName(CallRecord call) {
    try (Transaction tx = store.begin(call, DIRECTORY_LATCH)) {
      tx.latch(cell + LATCH);
      if (exists()) {
        // One step is enough: the longest name has 7 nodes, and freeing one changes 4 words.
        context.directory().unchain(tx, cell);
        for (int node = tx.getInt(cell + NAME); node != 0; ) {
          int next = tx.getInt(node + NodeLayout.NEXT);
          nodes.free(tx, node);
          node = next;
        }
        tx.set(cell + NAME, 0);
        tx.commit();
      }
    }
  }

  /** Frees a cell whose id is negative, under its latch. It may be repeated after a death. */
  final void destroy(Transaction tx) {
    if (key.kind().hasDataFile()) {
      context.dataFiles().delete(id);
    }
    boolean hasSubscribers = key.kind().hasDataFile() || tx.get(cell + WAITING_LIST) != 0;
    freeContents(tx);
    for (int list = WAITING_LIST; list <= HELD_LIST; list += Long.BYTES) {
      nodes.freeList(tx, cell + list);
    }
    for (int node = tx.getInt(cell + NAME); node != 0; node = tx.getInt(cell + NAME)) {
      tx.set(cell + NAME, tx.get(node + NodeLayout.NEXT));
      nodes.free(tx, node);
      tx.commit();
    }
    if (hasSubscribers) {
      context.notifyUsers(cell, cell); // They drop their mappings and listeners.
    }
    nodes.returnAll(tx);
    store.heap().freeCell(tx, cell);
    tx.commit();
  }

  /** Returns what users get when they find the element, which for most kinds is this. */
  public Element handle() {
    return this;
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
