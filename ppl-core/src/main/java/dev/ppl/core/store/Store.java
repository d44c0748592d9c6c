package dev.ppl.core.store;

import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import dev.ppl.shm.Words;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Begins one participant's transactions on the control file. */
public final class Store implements CallRegistry.Unwinder {
  /** Frees the latches of participants that have died. */
  public interface StallHandler {
    /** Is called now and then by a thread that a latch keeps waiting. */
    void onStall();
  }

  private final Region memory;
  private final Words words;
  private final ControlLayout layout;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final Heap heap;
  private final Transaction[] transactions = new Transaction[ControlLayout.JOURNALS_PER_SLOT];
  private final Latch.Acquirer firstLatch = new FirstLatch();
  private volatile @Nullable StallHandler stallHandler;

  /** Makes the store of the participant in a slot. */
  public Store(ControlFile control, int slot, Waits waits) {
    memory = control.memory();
    words = new Words(memory, 0, (int) (memory.length() / Long.BYTES));
    layout = control.layout();
    this.waits = waits;
    lifecycle = waits.lifecycle();
    heap = new Heap(control);
    for (int i = 0; i < transactions.length; i++) {
      transactions[i] = new Transaction(this, memory, layout.journal(slot, i));
    }
    waits.calls().setUnwinder(this);
    waits
        .calls()
        .setWakeEveryone(
            new Runnable() {
              @Override
              public void run() {
                control.announceChange();
              }
            });
  }

  /** Sets who looks for dead holders when a latch stays held. It comes before any transaction. */
  public void setStallHandler(StallHandler stallHandler) {
    this.stallHandler = stallHandler;
  }

  /** Returns the control file's memory. */
  public Region memory() {
    return memory;
  }

  /** Returns the same memory by the index of a long, for the paths that every operation takes. */
  public Words words() {
    return words;
  }

  /** Returns the control file's layout. */
  public ControlLayout layout() {
    return layout;
  }

  /** Returns the participation's waits. */
  public Waits waits() {
    return waits;
  }

  /** Returns the participation's lifecycle. */
  public Lifecycle lifecycle() {
    return lifecycle;
  }

  /** Returns the allocator of cells and nodes. */
  public Heap heap() {
    return heap;
  }

  /** Begins a transaction under a latch, however long that takes. */
  public Transaction begin(CallRecord call, int latch) {
    return begin(call, latch, Timeouts.UNINTERRUPTIBLE);
  }

  /**
   * Begins a transaction under a latch.
   *
   * @param timeoutNanos for this latch and each further one; see {@link Latch#await}
   * @throws LatchWaitAbortedException if that runs out
   */
  public Transaction begin(CallRecord call, int latch, long timeoutNanos) {
    Transaction tx = tryBegin(call, latch);
    if (tx == null) {
      Latch.await(call, memory, latch, timeoutNanos, firstLatch);
      tx = transactionOf(call);
    }
    tx.setTimeout(timeoutNanos);
    return tx;
  }

  /** Begins a transaction if that needs no waiting and the participation is open. */
  public @Nullable Transaction tryBegin(CallRecord call, int latch) {
    for (Transaction tx : transactions) {
      if (tx.tryClaim(call)) {
        if (!lifecycle.isClosed() && tx.tryLatch(latch)) {
          return tx;
        }
        tx.close();
        return null;
      }
    }
    return null;
  }

  private Transaction transactionOf(CallRecord call) {
    for (Transaction tx : transactions) {
      if (tx.owner() == call.id()) {
        return tx;
      }
    }
    throw new IllegalStateException("the call has no transaction");
  }

  /** Holds no journal while it waits, so that one paused peer cannot use them all up. */
  private final class FirstLatch implements Latch.Acquirer {
    @Override
    public boolean tryAcquire(CallRecord call, long latch) {
      lifecycle.checkOpen();
      return tryBegin(call, (int) latch) != null;
    }

    @Override
    public boolean onStall(CallRecord call, long holder) {
      freeAbandonedLatches();
      return false;
    }

    @Override
    public long peerInTheWay(long holder) {
      return Store.this.peerInTheWay(holder);
    }
  }

  void freeAbandonedLatches() {
    waits.calls().unwindFailed();
    Objects.requireNonNull(stallHandler).onStall();
  }

  /**
   * Follows a wait through this participant's own threads to the peer behind it, or returns 0.
   *
   * @param holder of the wanted latch; 0 if what is lacking is a journal
   */
  long peerInTheWay(long holder) {
    long peer = 0;
    for (Transaction tx : transactions) {
      if (tx.journal == holder || (holder == 0 && tx.peerInTheWay == 0)) {
        return tx.peerInTheWay;
      }
      peer = tx.peerInTheWay;
    }
    return holder != 0 ? holder : peer;
  }

  /** Ends the transactions of a dead participant, whose slot the caller has claimed. */
  public void unwindSlot(int slot) {
    for (int i = 0; i < transactions.length; i++) {
      new Transaction(this, memory, layout.journal(slot, i)).unwind();
    }
  }

  @Override
  public void unwind(int failedId) {
    for (Transaction tx : transactions) {
      if (tx.owner() == failedId) {
        tx.abandon();
      }
    }
  }

  /** Waits for the transactions that began before the participation was closed. */
  public void quiesce() {
    for (Transaction tx : transactions) {
      while (tx.owner() != 0) {
        waits.calls().unwindFailed();
        Uninterruptibly.parkBriefly();
      }
    }
  }
}
