package dev.ppl.core.store;

import dev.ppl.core.wait.LatchWaitAbortedException;
import dev.ppl.core.wait.Lifecycle;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.core.wait.Wait;
import dev.ppl.core.wait.Waits;
import dev.ppl.shm.Region;
import dev.ppl.shm.Uninterruptibly;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Begins one participant's transactions on the control file. */
public final class Store {
  private final Region memory;
  private final ControlLayout layout;
  private final Waits waits;
  private final Lifecycle lifecycle;
  private final Heap heap;
  private final Transaction[] transactions = new Transaction[ControlLayout.JOURNALS_PER_SLOT];
  private volatile Latch.@Nullable StallHandler stallHandler;

  /** Makes the store of the participant in a slot. */
  public Store(ControlFile file, int slot, Waits waits) {
    memory = file.memory();
    layout = file.layout();
    this.waits = waits;
    lifecycle = waits.lifecycle();
    heap = new Heap(file);
    for (int i = 0; i < transactions.length; i++) {
      transactions[i] = new Transaction(this, memory, layout.journal(slot, i));
    }
  }

  /** Sets who looks for dead holders when a latch stays held. It comes before any transaction. */
  public void setStallHandler(Latch.StallHandler stallHandler) {
    this.stallHandler = stallHandler;
  }

  /** Returns the control file's memory. */
  public Region memory() {
    return memory;
  }

  /** Returns the control file's layout. */
  public ControlLayout layout() {
    return layout;
  }

  /** Returns the participation's waits. */
  public Waits waits() {
    return waits;
  }

  /** Returns whether the participation is open. */
  public Lifecycle lifecycle() {
    return lifecycle;
  }

  /** Returns the allocator of cells and nodes. */
  public Heap heap() {
    return heap;
  }

  Latch.StallHandler stallHandler() {
    return Objects.requireNonNull(stallHandler);
  }

  /** Begins a transaction under a latch, however long that takes. */
  public Transaction begin(int latch) {
    return begin(latch, Timeouts.UNINTERRUPTIBLE);
  }

  /**
   * Begins a transaction under a latch.
   *
   * @param timeoutNanos how long to wait for this latch and each further one; see {@link Timeouts}
   * @throws LatchWaitAbortedException if that runs out
   */
  public Transaction begin(int latch, long timeoutNanos) {
    Transaction tx = tryBegin(latch, timeoutNanos);
    return tx != null ? tx : awaitLatch(latch, timeoutNanos);
  }

  /** Begins a transaction if that needs no waiting and the participation is open. */
  public @Nullable Transaction tryBegin(int latch, long timeoutNanos) {
    for (Transaction tx : transactions) {
      if (tx.claim(timeoutNanos)) {
        boolean latched = false;
        try {
          latched = !lifecycle.isClosed() && tx.tryLatch(latch);
          return latched ? tx : null;
        } finally {
          if (!latched) {
            tx.close();
          }
        }
      }
    }
    return null;
  }

  /** Holds no journal while it waits, so that one paused peer cannot use them all up. */
  private Transaction awaitLatch(int latch, long timeoutNanos) {
    try (Wait wait = Latch.beginWait(waits, timeoutNanos)) {
      while (true) {
        lifecycle.checkOpen();
        long holder = memory.getLongVolatile(latch);
        Transaction tx = holder == 0 ? tryBegin(latch, timeoutNanos) : null;
        if (tx != null) {
          return tx;
        }
        if (wait.isStalled()) {
          stallHandler().onStall(holder);
        }
        Latch.pause(wait);
      }
    }
  }

  /** Ends the transactions of a dead participant, whose slot the caller has claimed. */
  public void unwind(int slot) {
    for (int i = 0; i < transactions.length; i++) {
      new Transaction(this, memory, layout.journal(slot, i)).unwind();
    }
  }

  /** Waits for the transactions that began before the participation was closed. */
  public void quiesce() {
    for (Transaction tx : transactions) {
      while (!tx.claim(0)) {
        Uninterruptibly.parkBriefly();
      }
      tx.close();
    }
  }
}
