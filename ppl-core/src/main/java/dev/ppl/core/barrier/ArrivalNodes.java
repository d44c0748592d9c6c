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
 * The nodes in which one participant records its barrier arrivals: as many as it has ever had
 * threads waiting at once. They belong to the participant and not to a barrier, which may be
 * deleted before a released thread runs again.
 */
public final class ArrivalNodes {
  /** A node, and whether a thread is using it. */
  static final class ArrivalNode {
    final int offset;
    private final AtomicBoolean inUse = new AtomicBoolean();

    private ArrivalNode(int node) {
      this.offset = node;
    }

    void release() {
      inUse.setRelease(false);
    }
  }

  final ArrivalIntent intent;

  private final Store store;
  private final int slot;

  /** A spin lock that guards the intent and the fields below, for a few instructions at a time. */
  private final AtomicBoolean busy = new AtomicBoolean();

  private ArrivalNode[] nodes = new ArrivalNode[0];
  private int count;
  private int cursor;

  /** Makes the nodes of the participant in a slot. */
  public ArrivalNodes(Store store, int slot) {
    this.store = store;
    this.slot = slot;
    intent = new ArrivalIntent(store.memory(), store.layout(), slot);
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

  /** Takes an unused node, under the lock; null if there is none. */
  @Nullable ArrivalNode tryAcquire() {
    for (int tried = 0; tried < count; tried++) {
      ArrivalNode node = nodes[cursor];
      if (!node.inUse.getAcquire()) {
        node.inUse.setPlain(true);
        return node;
      }
      cursor = cursor + 1 == count ? 0 : cursor + 1;
    }
    return null;
  }

  /** Adds an unused node. Call it outside the lock. */
  void add(long timeoutNanos) {
    int offset;
    try (Transaction tx = store.begin(latch(slot), timeoutNanos)) {
      offset = store.heap().allocateNode(tx, Heap.Purpose.WAITING);
      tx.set(offset + BarrierLayout.NODE_ROUND, 0);
      NodeList.append(tx, head(slot), offset);
      tx.commit();
    }
    ArrivalNode node = new ArrivalNode(offset);
    lock();
    try {
      if (count == nodes.length) {
        nodes = Arrays.copyOf(nodes, 2 * count + 1);
      }
      cursor = count;
      nodes[count++] = node;
    } finally {
      unlock();
    }
  }

  /** Withdraws a departed participant's arrivals, and frees its nodes. */
  public void recover(int departedSlot) {
    // When this participant itself leaves, a thread may still be in the middle of an update.
    lock();
    unlock();
    int head = head(departedSlot);
    ArrivalIntent theirs = new ArrivalIntent(store.memory(), store.layout(), departedSlot);
    theirs.resolve();
    try (Transaction tx = store.begin(latch(departedSlot))) {
      for (int node = NodeList.first(tx, head); node != 0; node = NodeList.first(tx, head)) {
        theirs.withdraw(node);
        NodeList.remove(tx, node);
        store.heap().freeNode(tx, node);
        tx.commit();
      }
    }
  }

  private int latch(int slot) {
    return store.layout().slot(slot) + SlotLayout.ARRIVAL_NODES_LATCH;
  }

  private int head(int slot) {
    return store.layout().slot(slot) + SlotLayout.ARRIVAL_NODES;
  }
}
