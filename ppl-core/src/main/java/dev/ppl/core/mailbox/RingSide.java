package dev.ppl.core.mailbox;

import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.wait.OutOfLine;
import dev.ppl.core.wait.Wait;
import dev.ppl.shm.Region;
import java.lang.invoke.VarHandle;

/** What the two sides of a ring have in common: a latch, and how the other sees their changes. */
abstract class RingSide extends MessageRing {
  /*
   * A call makes its change with a release store, since a fence would add a quarter to its time. So
   * the change may still be in the processor's store buffer when the call reads the sleeper mask,
   * and even when it returns. Two kinds of thread on the other side must not miss it:
   *
   *   sleeper  sets its bit in the mask, reads this side's latch, and checks the ring. Taking the
   *            latch is atomic, so a call that takes it later sees the bit. If it was free, the check
   *            sees the changes of all earlier calls. If it was held, the sleep gets a time limit.
   *   poller   any call that may report that there is no message or no room. It sets this side's
   *            "polled" word, for good, and each call that finds the word set adds the fence.
   *
   * Invariant: a sleep with no limit follows a moment, after the bit was set, when the latch had no
   *   live holder. For a queue of virtual threads it holds of the first, which wakes the next.
   * Takes effect: as in MessageRing.
   * Death: a dead holder's stores have all been made, and its departure wakes every sleeper.
   * Progress: a participant's first poll waits for the latch's holder, for DRAIN_NANOS at most.
   */

  /**
   * Far longer than a store stays buffered. A call reads the "polled" word after its store, so one
   * that holds the latch for this long will either see the word, or made its store long ago.
   */
  private static final long DRAIN_NANOS = 1_000_000;

  final FileLatch latch;

  private volatile boolean isKnownToFence;

  RingSide(ElementContext context, Region memory, int length, int latchIndex) {
    super(memory, length);
    latch = new FileLatch(context, memory, (long) latchIndex * Long.BYTES);
  }

  /** Returns the index of this side's "polled" word. */
  abstract int polledIndex();

  /** Makes the store at which a call takes effect, under the latch. */
  final void publish(int index, long value) {
    setRelease(index, value);
    VarHandle.acquireFence(); // Keeps HotSpot from reading first; see DRAIN_NANOS.
    if (get(polledIndex()) != 0) {
      VarHandle.fullFence();
    }
  }

  /** Lets the other side see, from now on, the change of every call here that has returned. */
  final void requireFences() {
    if (!isKnownToFence) {
      setPolled();
    }
  }

  @OutOfLine
  private void setPolled() {
    setVolatile(polledIndex(), 1);
    long start = System.nanoTime();
    while (!latch.isFree() && System.nanoTime() - start < DRAIN_NANOS) {
      Thread.onSpinWait();
    }
    isKnownToFence = true;
  }

  /** Keeps a waiter on the other side from missing a change. Call it before each of its checks. */
  final void limitSleepIfBusy(Wait wait) {
    // Only the kernel knows whether a holder is dead, so that is asked after some sleeps.
    if (wait.isAboutToSleep() && (wait.isStalled() ? latch.hasLiveHolder() : !latch.isFree())) {
      wait.limitNextSleep();
    }
  }
}
