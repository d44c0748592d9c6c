package dev.ppl.core.barrier;

import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * One participant's barrier seats: as many as it has ever had threads waiting at once. They belong
 * to the participant and not to a barrier, which may be deleted before a released thread runs.
 */
public final class ArrivalNodes {
  /** A seat, and whether a thread sits on it. */
  static final class ArrivalNode {
    final int node;
    private final AtomicBoolean taken = new AtomicBoolean();

    private ArrivalNode(int node) {
      this.node = node;
    }

    void vacate() {
      taken.setRelease(false);
    }
  }

  final ArrivalIntent mover;

  private final Store store;
  private final int slot;

  /** Guards the mover and the fields below, for a few instructions at a time. */
  private final AtomicBoolean busy = new AtomicBoolean();

  private ArrivalNode[] seats = new ArrivalNode[0];
  private int count;
  private int cursor;

  /** Makes the seats of the participant in a slot. */
  public ArrivalNodes(Store store, int slot) {
    this.store = store;
    this.slot = slot;
    mover = new ArrivalIntent(store.memory(), store.layout(), slot);
  }

  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  void lock() {
    while (!busy.compareAndSet(false, true)) {
      Thread.yield();
    }
  }

  void unlock() {
    busy.setRelease(false);
  }

  /** Takes a vacant seat, under the lock; null if there is none. */
  @Nullable ArrivalNode take() {
    for (int tried = 0; tried < count; tried++) {
      ArrivalNode seat = seats[cursor];
      if (!seat.taken.getAcquire()) {
        seat.taken.setPlain(true);
        return seat;
      }
      cursor = cursor + 1 == count ? 0 : cursor + 1;
    }
    return null;
  }

  /** Adds a vacant seat, outside the lock. */
  void add(long patience) {
    int node;
    try (Transaction tx = store.begin(latch(slot), patience)) {
      node = store.heap().allocateNode(tx, Heap.Purpose.WAITING);
      tx.set(node + ArrivalIntent.SEAT_ROUND, 0);
      NodeList.append(tx, home(slot), node);
      tx.commit();
    }
    ArrivalNode seat = new ArrivalNode(node);
    lock();
    try {
      if (count == seats.length) {
        seats = Arrays.copyOf(seats, 2 * count + 1);
      }
      cursor = count;
      seats[count++] = seat;
    } finally {
      unlock();
    }
  }

  /** Withdraws a departed participant's arrivals, and frees its seats. */
  public void recover(int departedSlot) {
    // When this participant itself leaves, a thread may still be in the middle of a move.
    lock();
    unlock();
    int home = home(departedSlot);
    ArrivalIntent theirs = new ArrivalIntent(store.memory(), store.layout(), departedSlot);
    theirs.settle();
    try (Transaction tx = store.begin(latch(departedSlot))) {
      for (int seat = NodeList.first(tx, home); seat != 0; seat = NodeList.first(tx, home)) {
        theirs.withdraw(seat);
        NodeList.remove(tx, seat);
        store.heap().freeNode(tx, seat);
        tx.commit();
      }
    }
  }

  private int latch(int slot) {
    return store.layout().slot(slot) + SlotLayout.SEAT_LATCH;
  }

  private int home(int slot) {
    return store.layout().slot(slot) + SlotLayout.SEATS;
  }
}
