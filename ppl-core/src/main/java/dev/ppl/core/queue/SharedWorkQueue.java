package dev.ppl.core.queue;

import static dev.ppl.core.element.CellLayout.WAITING_LIST;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.DRAIN;
import static dev.ppl.core.element.RequestLayout.HOLD;
import static dev.ppl.core.element.RequestLayout.TAKE;
import static dev.ppl.core.queue.QueueLayout.CLAIMED;
import static dev.ppl.core.queue.QueueLayout.DELETED_VALUE;
import static dev.ppl.core.queue.QueueLayout.DELETING;
import static dev.ppl.core.queue.QueueLayout.DELIVERIES;
import static dev.ppl.core.queue.QueueLayout.ITEMS;
import static dev.ppl.core.queue.QueueLayout.PRIORITY;
import static dev.ppl.core.queue.QueueLayout.REQUEST_ITEM;
import static dev.ppl.core.queue.QueueLayout.VALUE;

import dev.ppl.WorkQueue;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A priority queue of numbers whose claimed items come back if their worker departs. */
@SuppressWarnings("serial")
public final class SharedWorkQueue extends AbstractElement implements WorkQueue {
  /*
   * Invariant: an item's node is queued, or belongs to exactly one granted request.
   * Takes effect: each operation at its commit. Deleting by value commits its intent, and whoever
   *   has the latch next finishes it before anything else.
   * Death: claimed and uncollected items return to the head of their priority.
   * Progress: blocking. Sleepers are granted oldest first.
   */

  private final Items items;

  SharedWorkQueue(ElementContext context, ElementKey key) {
    super(context, key);
    items = new Items(nodes, cell);
  }

  /** Returns how to build a work queue. */
  public static ElementInitializer initializer() {
    return ElementInitializer.empty(new WorkQueueKind());
  }

  @Override
  public void insert(long item) {
    insert(item, 0, false);
  }

  @Override
  public void insert(long item, int priority) {
    insert(item, priority, false);
  }

  private void insert(long value, int priority, boolean atHead) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      int item = nodes.allocate(tx, Heap.Purpose.STORAGE);
      tx.set(item + VALUE, value);
      tx.set(item + PRIORITY, priority);
      tx.set(item + DELIVERIES, 0);
      items.add(tx, item, atHead, Heap.Purpose.STORAGE);
      commitAndGrant(tx);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void insertAtHead(long item, int priority) {
    insert(item, priority, true);
  }

  @Override
  public long remove() throws InterruptedException {
    return Objects.requireNonNull(obtain(TAKE, Timeouts.FOREVER)).item;
  }

  @Override
  public OptionalLong tryRemove(Duration timeout) throws InterruptedException {
    Delivery delivery = obtain(TAKE, Timeouts.nanos(timeout));
    return delivery == null ? OptionalLong.empty() : OptionalLong.of(delivery.item);
  }

  @Override
  public OptionalLong tryRemove() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      return take(tx, items.first(tx));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public OptionalLong tryRemoveLast() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      return take(tx, items.last(tx));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private OptionalLong take(Transaction tx, int item) {
    if (item == 0) {
      return OptionalLong.empty();
    }
    long value = tx.get(item + VALUE);
    items.remove(tx, item);
    nodes.free(tx, item);
    commitAndGrant(tx);
    return OptionalLong.of(value);
  }

  @Override
  public int deleteItem(long value) {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      List<Integer> matches = items.withValue(tx, value);
      if (!matches.isEmpty()) {
        tx.set(cell + DELETED_VALUE, value);
        tx.set(cell + DELETING, 1);
        tx.commit();
        finishDeleting(tx, matches);
        commitAndGrant(tx);
      }
      return matches.size();
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void finishDeleting(Transaction tx, List<Integer> matches) {
    for (int item : matches) {
      items.remove(tx, item);
      nodes.free(tx, item);
      tx.commit();
    }
    tx.set(cell + DELETING, 0);
    tx.commit();
  }

  @Override
  protected void beforeChange(Transaction tx) {
    if (tx.get(cell + DELETING) != 0) {
      finishDeleting(tx, items.withValue(tx, tx.get(cell + DELETED_VALUE)));
    }
  }

  @Override
  public Claim claim() throws InterruptedException {
    return Objects.requireNonNull(obtain(HOLD, Timeouts.FOREVER));
  }

  @Override
  public Optional<Claim> tryClaim(Duration timeout) throws InterruptedException {
    long nanos = Timeouts.nanos(timeout);
    waits.enter();
    CallRecord call = beginCall();
    try {
      // Inside the call, so that the claim goes back if the Optional cannot be allocated.
      return Optional.ofNullable(obtain(call, HOLD, nanos));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void drain(LongConsumer work) throws InterruptedException {
    Objects.requireNonNull(work, "work");
    do {
      waits.enter();
    } while (drainOne(work));
  }

  /** The claim is part of the call, since the caller could not give it back after an Error. */
  private boolean drainOne(LongConsumer work) throws InterruptedException {
    CallRecord call = beginCall();
    try {
      Delivery delivery = obtain(call, DRAIN, Timeouts.FOREVER);
      if (delivery == null) {
        return false;
      }
      call.inCallback = true;
      try (delivery) {
        work.accept(delivery.item);
        delivery.complete();
      } finally {
        call.inCallback = false;
      }
      return true;
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Returns null if the time ran out, or if a drain finds no items and no claims left. */
  private @Nullable Delivery obtain(int type, long timeout) throws InterruptedException {
    waits.enter();
    CallRecord call = beginCall();
    try {
      return obtain(call, type, timeout);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private @Nullable Delivery obtain(CallRecord call, int type, long timeout)
      throws InterruptedException {
    try (Wait wait = call.beginWait(backoff, timeout).at(this)) {
      long ticket = context.newTicket(call);
      int node;
      try (Transaction tx = latch(call, wait.remaining())) {
        int item = items.first(tx);
        if (item != 0 && type == TAKE) {
          return new Delivery(take(tx, item).orElseThrow(), 1, 0, ticket);
        }
        if (item == 0 && wait.remaining() == 0) {
          return null;
        }
        node = requests.enqueue(tx, ticket, type);
        commitAndGrant(tx);
      } catch (LatchWaitAbortedException aborted) {
        aborted.rethrowInterrupt();
        return null;
      }
      if (!awaitGrant(wait, node, ticket)) {
        return null;
      }
      boolean drained = memory.getLong((long) node + REQUEST_ITEM) == 0;
      int deliveries = (int) memory.getLong((long) node + DELIVERIES);
      long value = collect(call, node, ticket);
      return drained ? null : new Delivery(value, deliveries, node, ticket);
    }
  }

  private final class Delivery implements Claim {
    private final long item;
    private final int deliveries;
    private final int node;
    private final long ticket;
    private volatile boolean completed;

    Delivery(long item, int deliveries, int node, long ticket) {
      this.item = item;
      this.deliveries = deliveries;
      this.node = node;
      this.ticket = ticket;
    }

    @Override
    public long item() {
      return item;
    }

    @Override
    public int deliveries() {
      return deliveries;
    }

    @Override
    public void complete() {
      if (completed) {
        return;
      }
      CallRecord call = beginCall();
      try (Transaction tx = latch(call)) {
        if (requests.state(node) == (ticket | COLLECTED)) {
          nodes.free(tx, tx.getInt(node + REQUEST_ITEM));
          tx.set(node + REQUEST_ITEM, 0);
          requests.discard(tx, node);
          completed = true;
          commitAndGrant(tx);
        }
      } catch (Error e) {
        call.failed = true;
        throw e;
      }
    }

    @Override
    public void close() {
      if (!completed) {
        releaseHold(node, ticket);
      }
    }
  }

  @Override
  public State read() {
    CallRecord call = beginCall();
    try (Transaction tx = latch(call)) {
      return new State(tx.get(cell + ITEMS), tx.getInt(cell + CLAIMED), requests.countWaiters(tx));
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  protected void grantWaiters(Transaction tx) {
    for (int node = requests.oldestPending(tx);
        node != 0 && tx.get(cell + ITEMS) > 0;
        node = requests.oldestPending(tx)) {
      int item = items.first(tx);
      boolean claims = requests.type(node) != TAKE;
      items.remove(tx, item);
      tx.set(node + VALUE, tx.get(item + VALUE));
      tx.set(node + DELIVERIES, tx.get(item + DELIVERIES) + 1);
      tx.set(node + REQUEST_ITEM, item);
      tx.add(cell + CLAIMED, claims ? 1 : 0);
      requests.grant(tx, node, claims);
    }
    if (tx.get(cell + ITEMS) == 0 && tx.get(cell + CLAIMED) == 0) {
      releaseDrainers(tx);
    }
  }

  private void releaseDrainers(Transaction tx) {
    for (int node = NodeList.first(tx, cell + WAITING_LIST); node != 0; ) {
      int next = NodeList.next(tx, node);
      if (requests.type(node) == DRAIN) {
        tx.set(node + REQUEST_ITEM, 0);
        requests.grant(tx, node, false);
      }
      node = next;
    }
  }

  @Override
  protected void reclaim(Transaction tx, int node, boolean collected) {
    int item = tx.getInt(node + REQUEST_ITEM);
    tx.add(cell + CLAIMED, -1);
    if (item != 0) {
      tx.add(item + DELIVERIES, collected ? 1 : 0);
      items.add(tx, item, true, Heap.Purpose.WAITING);
    }
  }

  @Override
  protected void onGrantEnded(Transaction tx, int node, boolean collected) {
    int item = tx.getInt(node + REQUEST_ITEM);
    if (item != 0 && collected) {
      nodes.free(tx, item);
    } else if (item != 0) {
      items.add(tx, item, true, Heap.Purpose.WAITING);
    }
  }

  @Override
  protected void freeContents(Transaction tx) {
    for (int item = items.first(tx); item != 0; item = items.first(tx)) {
      items.remove(tx, item);
      nodes.free(tx, item);
      tx.commit();
    }
  }
}
