package dev.ppl.core.barrier;

import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeList;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.shm.Words;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The nodes in which one participant records its barrier arrivals: as many as it has ever had
 * threads waiting at once. They belong to the participant and not to a barrier, which may be
 * deleted before a released thread runs again.
 */
public final class ArrivalNodes {
  /*
   * This object's monitor guards the intent and the nodes, for a few instructions at a time. Unlike
   * any other lock it needs no method call, so a new JVM has nothing to compile for it, and no Error
   * can leave it held. An Error can leave the intent pending, which the next checkpoint resolves.
   *
   * Once the participation is closed, the slot may be another's. So its threads test for that under
   * the monitor before they write, and the closer passes through the monitor before it withdraws.
   */

  /** A node, and which call is using it. */
  static final class ArrivalNode {
    final int offset;

    /**
     * The id of a call, or 0. It is set under the monitor and cleared without. A thread that sees
     * that late only takes another node.
     */
    private int owner;

    private ArrivalNode(int offset) {
      this.offset = offset;
    }

    void release(CallRecord call) {
      owner = 0;
      call.onReleased();
    }
  }

  final ArrivalIntent intent;
  private final Store store;
  private final Words words;
  private final Lifecycle lifecycle;
  private final int slot;

  private ArrivalNode[] nodes = new ArrivalNode[0];
  private int count;

  /** The node that was used last, and so is likely to be unused again. */
  private int cursor;

  /** Makes the nodes of the participant in a slot. */
  public ArrivalNodes(Store store, int slot) {
    this.store = store;
    this.slot = slot;
    words = store.words();
    lifecycle = store.lifecycle();
    intent = new ArrivalIntent(store, slot);
    intent.discard();
  }

  /**
   * Adds an arrival to a barrier's word, and returns its node, which the call must release. Returns
   * null if the word has changed, no node is unused, or the participation is closed.
   */
  synchronized @Nullable ArrivalNode tryArrive(
      CallRecord call, long id, int wordIndex, long word, long round) {
    boolean atHand = count > 0 && nodes[cursor].owner == 0;
    if (lifecycle.closed || !(atHand || findUnused())) {
      return null;
    }
    ArrivalNode node = nodes[cursor];
    call.onAcquired(); // so that the arrival is withdrawn even if an Error skips the call's handler
    node.owner = call.id();
    if (intent.tryUpdate(node.offset, id, wordIndex, word, round, ArrivalIntent.ARRIVE)) {
      return node;
    }
    node.release(call);
    return null;
  }

  /**
   * Ends the round of a word as its last arrival; false if the word has changed or the
   * participation is closed. This needs no intent. It takes the monitor so that it comes before the
   * wake-up with which a close ends.
   */
  synchronized boolean tryEndRound(int wordIndex, long word) {
    return !lifecycle.closed && words.compareAndSet(wordIndex, word, BarrierLayout.nextRound(word));
  }

  /** Takes an arrival back; false if its round is over or the participation is closed. */
  synchronized boolean tryWithdraw(int node) {
    return !lifecycle.isClosed() && intent.withdraw(node);
  }

  /** Moves the cursor to an unused node, or returns false if there is none. */
  synchronized boolean findUnused() {
    for (int tried = 0; tried < count; tried++) {
      if (nodes[cursor].owner == 0) {
        return true;
      }
      cursor = cursor + 1 == count ? 0 : cursor + 1;
    }
    return false;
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
    synchronized (this) {
      if (count == nodes.length) {
        nodes = Arrays.copyOf(nodes, 2 * count + 1);
      }
      cursor = count;
      nodes[count++] = node;
    }
  }

  /** Withdraws the arrival of a call that an Error has cut short. */
  synchronized void recoverCall(int failedId) {
    for (int i = 0; i < count && !lifecycle.isClosed(); i++) {
      if (nodes[i].owner == failedId) {
        intent.withdraw(nodes[i].offset);
        nodes[i].owner = 0;
      }
    }
  }

  /** Withdraws a departed participant's arrivals, and frees its nodes. */
  public void recover(CallRecord call, int departedSlot) {
    ArrivalIntent theirs = new ArrivalIntent(store, departedSlot);
    // When this participant itself leaves, a thread may still be in the middle of an update.
    synchronized (this) {
      theirs.checkpoint();
    }
    int head = head(departedSlot);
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
