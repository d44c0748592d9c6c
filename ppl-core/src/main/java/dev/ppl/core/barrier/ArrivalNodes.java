package dev.ppl.core.barrier;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.shm.Region;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The nodes in which one participant records its barrier arrivals: as many as it has ever had
 * threads waiting at once. They belong to the participant and not to a barrier, which may be
 * deleted before a released thread runs again.
 */
public final class ArrivalNodes implements CallRegistry.Unwinder {
  /** A node, and which call is using it. */
  static final class ArrivalNode {
    final int offset;

    /**
     * The id of a call, or 0. It is set under the lock and cleared without. A thread that sees that
     * late only takes another node.
     */
    private int owner;

    private ArrivalNode(int offset) {
      this.offset = offset;
    }

    void release() {
      owner = 0;
    }
  }

  final ArrivalIntent intent;
  private final Store store;
  private final Region memory;
  private final Lifecycle lifecycle;
  private final int slot;

  /**
   * A spin lock that guards the intent and the fields below, for a few instructions at a time. It
   * holds the id of a call. No {@code finally} frees it: after an Error, the intent must be
   * resolved first.
   */
  private final AtomicInteger lockOwner = new AtomicInteger();

  /**
   * Whether the participation was open when the lock was taken, so that the slot is still its own.
   */
  private boolean ownsSlot;

  private ArrivalNode[] nodes = new ArrivalNode[0];
  private int count;
  private int cursor;

  /** Makes the nodes of the participant in a slot. */
  public ArrivalNodes(Store store, int slot) {
    this.store = store;
    this.slot = slot;
    memory = store.memory();
    lifecycle = store.lifecycle();
    intent = new ArrivalIntent(memory, store.layout(), slot);
    store.waits().calls().addUnwinder(this);
  }

  private void lock(CallRecord call) {
    if (!lockOwner.compareAndSet(0, call.id())) {
      awaitLock(call);
    }
    call.onAcquired();
    ownsSlot = !lifecycle.isClosed();
  }

  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the scheduler
  private void awaitLock(CallRecord call) {
    for (int tries = 1; !lockOwner.compareAndSet(0, call.id()); tries++) {
      if (tries % 1024 == 0) {
        store.waits().calls().unwindFailed();
      }
      Thread.yield();
    }
  }

  private void unlock(CallRecord call) {
    ownsSlot = false;
    lockOwner.setRelease(0);
    call.onReleased();
  }

  @Override
  public void unwind(int failedId) {
    if (lockOwner.get() == failedId) {
      if (ownsSlot) {
        intent.resolve();
        ownsSlot = false;
      }
      lockOwner.set(0);
    }
  }

  /**
   * Adds an arrival to a barrier's word, and returns its node. Returns null if the word has
   * changed, no node is unused, or the participation is closed.
   */
  @Nullable ArrivalNode tryArrive(CallRecord call, long id, long word, long round) {
    lock(call);
    ArrivalNode node = ownsSlot ? findUnused() : null;
    if (node != null) {
      node.owner = call.id();
      if (!intent.tryArrive(node.offset, id, word, round)) {
        node.release();
        node = null;
      }
    }
    unlock(call);
    return node;
  }

  /**
   * Ends the round of a word as its last arrival; false if the word has changed. This needs no
   * intent. It takes the lock so that it comes before the wake-up with which a close ends.
   */
  boolean tryEndRound(CallRecord call, long id, long word) {
    long wordAt = (long) CellLayout.cell(id) + BarrierLayout.WORD;
    lock(call);
    boolean open = ownsSlot;
    boolean ended = open && memory.compareAndSetLong(wordAt, word, BarrierLayout.nextRound(word));
    unlock(call);
    if (!open) {
      throw lifecycle.closedFailure();
    }
    return ended;
  }

  /** Takes an arrival back; false if its round is over or the participation is closed. */
  boolean tryWithdraw(CallRecord call, int node) {
    lock(call);
    boolean withdrawn = ownsSlot && intent.withdraw(node);
    unlock(call);
    return withdrawn;
  }

  boolean hasUnused(CallRecord call) {
    lock(call);
    boolean found = findUnused() != null;
    unlock(call);
    return found;
  }

  private @Nullable ArrivalNode findUnused() {
    for (int tried = 0; tried < count; tried++) {
      ArrivalNode node = nodes[cursor];
      if (node.owner == 0) {
        return node;
      }
      cursor = cursor + 1 == count ? 0 : cursor + 1;
    }
    return null;
  }

  /** Adds an unused node. */
  void add(CallRecord call, long timeoutNanos) {
    ArrivalNode node;
    try (Transaction tx = store.begin(call, latch(slot), timeoutNanos)) {
      node = new ArrivalNode(store.heap().allocateNode(tx, Heap.Purpose.WAITING));
      tx.set(node.offset + BarrierLayout.NODE_ROUND, 0);
      NodeList.append(tx, head(slot), node.offset);
      tx.commit();
    }
    lock(call);
    if (count == nodes.length) {
      nodes = Arrays.copyOf(nodes, 2 * count + 1);
    }
    cursor = count;
    nodes[count++] = node;
    unlock(call);
  }

  /** Withdraws the arrival of a call that an Error has cut short. */
  void recoverCall(CallRecord call, int failedId) {
    lock(call);
    for (int i = 0; ownsSlot && i < count; i++) {
      if (nodes[i].owner == failedId) {
        intent.withdraw(nodes[i].offset);
        nodes[i].release();
      }
    }
    unlock(call);
  }

  /** Withdraws a departed participant's arrivals, and frees its nodes. */
  public void recover(CallRecord call, int departedSlot) {
    // When this participant itself leaves, a thread may still be in the middle of an update.
    lock(call);
    unlock(call);
    int head = head(departedSlot);
    ArrivalIntent theirs = new ArrivalIntent(memory, store.layout(), departedSlot);
    theirs.resolve();
    try (Transaction tx = store.begin(call, latch(departedSlot))) {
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
