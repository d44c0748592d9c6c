package dev.ppl.core.element;

import static dev.ppl.core.element.CellLayout.GRANTED_LIST;
import static dev.ppl.core.element.CellLayout.GRANTS_UNTIL_SWEEP;
import static dev.ppl.core.element.CellLayout.HELD_LIST;
import static dev.ppl.core.element.CellLayout.LATCH;
import static dev.ppl.core.element.CellLayout.NEEDS_SWEEP;
import static dev.ppl.core.element.CellLayout.WAITING_LIST;
import static dev.ppl.core.element.RequestLayout.CANCELLED;
import static dev.ppl.core.element.RequestLayout.COLLECTED;
import static dev.ppl.core.element.RequestLayout.GRANTED;
import static dev.ppl.core.element.RequestLayout.PENDING;
import static dev.ppl.core.store.NodeLayout.STATE;
import static dev.ppl.core.store.NodeLayout.TYPE;

import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.EventCount;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.PendingWait;
import dev.ppl.shm.Region;

/** An element's lists of waiters and holders, and the granting of what they ask for. */
public final class Requests implements PendingWait {
  /*
   * A request is a node that stands for one wait or hold. As in a fair AbstractQueuedSynchronizer, the
   * thread that frees a unit hands it straight to the oldest waiter. The request's phase says who has
   * the unit, and the list that it is on says where the latch's holder finds it:
   *
   *   waiting list           granted or held list
   *   PENDING --- grant ---> GRANTED --- the owner collects ---> COLLECTED
   *      |                      |                                    |
   *      | time-out, interrupt, | the owner departs                  | the owner of a hold departs
   *      v or departure         v                                    v
   *   CANCELLED              CANCELLED: the unit goes back        CANCELLED: the unit goes back
   *
   * Lists change only under the latch. The owner changes the phase without it, by compare-and-set, so
   * it can give up or go on while a paused peer holds the latch. It then leaves the node on its list,
   * and a later holder of the latch sweeps it away.
   *
   * A grant can race with a time-out:
   *
   *   granter, under the latch                       owner
   *   1  takes a unit from the element, and moves
   *      the node to the granted list
   *   2  commits
   *                                                  3  PENDING -> CANCELLED, and returns "timed out"
   *   4  PENDING -> GRANTED fails
   *   5  discards the node; the element takes the
   *      unit back, and grants it to the next
   *
   * With 4 before 3, the owner's compare-and-set fails instead, and it returns with the unit. If the
   * granter dies before 2, its recoverer undoes 1. If it dies later, the recoverer does 4, which was
   * logged with the commit, and the next sweep does 5.
   *
   * Wrapping. Nodes are reused, so every compare-and-set includes the ticket: the owner's index, which
   * is never reused, and a 31-bit counter. A ticket matters only together with its node, which is not
   * reused until the request has ended. A stale one, such as that of a permit which is closed twice,
   * matches only if the same node has the same participant's request exactly 2^31 requests later.
   *
   * Invariant: each unit is in the element, or in exactly one request until that is collected.
   * Takes effect: granting and cancelling at a compare-and-set from PENDING, so exactly one wins.
   * Death: recovery cancels the owner's requests, or after an Error the failed call's.
   * Progress: cancelling and collecting are wait-free; the rest blocks on the latch.
   */

  private static final int FEWEST_GRANTS_BETWEEN_SWEEPS = 4;

  private final AbstractElement element;
  private final Region memory;
  private final int cell;

  Requests(AbstractElement element, Region memory, int cell) {
    this.element = element;
    this.memory = memory;
    this.cell = cell;
  }

  /** Returns the channel on which a request's owner sleeps. */
  public static int channel(long ticket) {
    return EventCount.channel((ticket >>> 3) + RequestLayout.owner(ticket) * 7L);
  }

  /** Adds a pending request at the end of the waiting list. */
  public int enqueue(Transaction tx, long ticket, int type) {
    return add(tx, WAITING_LIST, ticket | PENDING, type);
  }

  /** Adds a request that already holds something. */
  public int addHolder(Transaction tx, long ticket) {
    return add(tx, HELD_LIST, ticket | COLLECTED, RequestLayout.HOLD);
  }

  private int add(Transaction tx, int list, long state, int type) {
    int node = element.nodes.allocate(tx, Heap.Purpose.WAITING);
    boolean needsDispatcher = type > RequestLayout.LAST_WAIT || tx.call().isVirtual();
    int slot = needsDispatcher ? element.context.roster().slot() : -1;
    tx.set(node + TYPE, RequestLayout.typeWord(type, slot, Thread.currentThread().getId()));
    tx.set(node + STATE, state);
    NodeList.append(tx, cell + list, node);
    return node;
  }

  /** Returns a request's state. */
  public long state(int node) {
    return memory.getLongVolatile((long) node + STATE);
  }

  /** Returns a request's type. */
  public int type(int node) {
    return RequestLayout.type(memory.getLong((long) node + TYPE));
  }

  /** Changes a request's phase if it is the expected one. */
  public boolean changePhase(int node, long ticket, int expected, int phase) {
    return memory.compareAndSetLong((long) node + STATE, ticket | expected, ticket | phase);
  }

  /** Returns the oldest pending request, or 0. Call it between steps. */
  public int oldestPending(Transaction tx) {
    int node = NodeList.first(tx, cell + WAITING_LIST);
    while (node != 0 && RequestLayout.phase(state(node)) == CANCELLED) {
      discard(tx, node);
      node = NodeList.first(tx, cell + WAITING_LIST);
    }
    return node;
  }

  /**
   * Grants a request what this step has written into its node, commits, and wakes its owner.
   *
   * @param holds whether the owner has to give that back
   */
  public void grant(Transaction tx, int node, boolean holds) {
    long ticket = RequestLayout.ticket(state(node));
    NodeList.remove(tx, node);
    NodeList.append(tx, cell + (holds ? HELD_LIST : GRANTED_LIST), node);
    if (!holds) {
      tx.add(cell + GRANTS_UNTIL_SWEEP, -1);
    }
    tx.publish(node + STATE, ticket | PENDING, ticket | GRANTED);
    if (!tx.commit()) {
      discard(tx, node, false);
    } else if (!notifyOwner(node)) {
      element.wake(channel(ticket));
    }
  }

  /** Notifies a request's dispatcher, under the latch; false if its owner sleeps on a futex. */
  public boolean notifyOwner(int node) {
    long typeWord = memory.getLong((long) node + TYPE);
    int slot = RequestLayout.slotToNotify(typeWord);
    if (slot >= 0) {
      // A subscription moves from node to node, so listeners subscribe to the cell.
      boolean listens = RequestLayout.type(typeWord) > RequestLayout.LAST_WAIT;
      element.context.board().post(slot, listens ? cell : node);
    }
    return slot >= 0;
  }

  /** Removes a request and commits. The element takes back what it was granted, if it should. */
  public void discard(Transaction tx, int node) {
    boolean held = NodeList.head(tx, node) == cell + HELD_LIST;
    discard(tx, node, held || RequestLayout.phase(state(node)) == COLLECTED);
  }

  private void discard(Transaction tx, int node, boolean collected) {
    int list = NodeList.head(tx, node) - cell;
    NodeList.remove(tx, node);
    // Freed first, so that taking back has a node to use even when the heap is full.
    element.nodes.free(tx, node);
    if (list == HELD_LIST) {
      element.reclaim(tx, node, collected);
    } else if (list == GRANTED_LIST) {
      element.onGrantEnded(tx, node, collected);
    }
    tx.commit();
  }

  /** Removes finished requests, just often enough to bound their number. */
  void sweepIfDue(Transaction tx) {
    if (memory.getLongVolatile((long) cell + NEEDS_SWEEP) != 0) {
      memory.setLongVolatile((long) cell + NEEDS_SWEEP, 0);
      sweepAll(tx);
    } else if (tx.get(cell + GRANTS_UNTIL_SWEEP) < 0) {
      sweepGranted(tx);
    }
  }

  /** Removes every finished request. */
  void sweepAll(Transaction tx) {
    sweep(tx, WAITING_LIST);
    sweep(tx, HELD_LIST);
    sweepGranted(tx);
  }

  /** Removes the finished requests of the granted list. */
  public void sweepGranted(Transaction tx) {
    int left = sweep(tx, GRANTED_LIST);
    tx.set(cell + GRANTS_UNTIL_SWEEP, (long) left + FEWEST_GRANTS_BETWEEN_SWEEPS);
    tx.commit();
  }

  /** Goes from newest to oldest, so that what returns to the head of a queue keeps its order. */
  private int sweep(Transaction tx, int list) {
    int left = 0;
    for (int node = NodeList.last(tx, cell + list); node != 0; ) {
      int previous = NodeList.previous(tx, node);
      int phase = RequestLayout.phase(state(node));
      if (phase == CANCELLED || (phase == COLLECTED && list != HELD_LIST)) {
        discard(tx, node);
      } else {
        left++;
      }
      node = previous;
    }
    return left;
  }

  /** Cancels everything that a departed participant waits for or holds. */
  void cancelAll(Transaction tx, int owner) {
    cancelMatching(tx, RequestLayout.ticket(owner, 0), RequestLayout.ticket(-1, 0));
  }

  /** Cancels the request of a failed call, wherever it has got to. */
  void cancel(Transaction tx, long ticket) {
    cancelMatching(tx, ticket, RequestLayout.ticket(-1L));
  }

  private void cancelMatching(Transaction tx, long bits, long mask) {
    for (int list = WAITING_LIST; list <= HELD_LIST; list += Long.BYTES) {
      for (int node = NodeList.first(tx, cell + list); node != 0; node = NodeList.next(tx, node)) {
        long state = state(node);
        // A closing participant's own threads may still be changing the phase.
        while ((state & mask) == bits
            && (list == HELD_LIST || RequestLayout.phase(state) != COLLECTED)
            && !memory.compareAndSetLong(
                (long) node + STATE, state, RequestLayout.ticket(state) | CANCELLED)) {
          state = state(node);
        }
      }
    }
    sweepAll(tx);
  }

  /** Counts the threads that wait. */
  public int countWaiters(Transaction tx) {
    int count = 0;
    for (int node = NodeList.first(tx, cell + WAITING_LIST);
        node != 0;
        node = NodeList.next(tx, node)) {
      if (RequestLayout.phase(state(node)) == PENDING && type(node) <= RequestLayout.LAST_WAIT) {
        count++;
      }
    }
    return count;
  }

  @Override
  public boolean isGranted(int node, long ticket) {
    return state(node) != (ticket | PENDING);
  }

  @Override
  public boolean isNotifiedByNode() {
    return true;
  }

  @Override
  public boolean tryCancel(CallRecord call, int node, long ticket) {
    if (!changePhase(node, ticket, PENDING, CANCELLED)) {
      return false;
    }
    removeFinished(call, node, ticket | CANCELLED);
    return true;
  }

  /** Removes a finished request now if the latch is free, and else leaves it to the next caller. */
  public void removeFinished(CallRecord call, int node, long state) {
    try (Transaction tx = element.store.tryBegin(call, cell + LATCH)) {
      if (tx != null) {
        if (state(node) == state && element.exists()) {
          element.beforeChange(tx);
          if (state(node) == state) {
            discard(tx, node);
          }
          element.commitAndGrant(tx);
        }
        return;
      }
    } catch (LatchWaitAbortedException heapIsHeld) {
      // The next caller finishes, as below.
    }
    memory.setLongVolatile((long) cell + NEEDS_SWEEP, 1);
  }

  /**
   * Removes a request that has just been collected, if the heap is nearly full. Otherwise many
   * elements could use up the reserve with requests that wait to be swept.
   */
  public void removeIfHeapIsLow(CallRecord call, int node, long ticket) {
    if (element.store.heap().isLow()) {
      removeFinished(call, node, ticket | COLLECTED);
    }
  }
}
