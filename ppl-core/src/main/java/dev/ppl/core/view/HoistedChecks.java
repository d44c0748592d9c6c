package dev.ppl.core.view;

import dev.ppl.shm.Daemons;
import dev.ppl.shm.Region;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets the JIT compiler hoist the "is this memory still open?" check out of a loop over an array,
 * while the loop still notices when another thread closes the memory. A volatile read or a fence in
 * each access would also work, but makes such a loop five times slower.
 *
 * <p>HotSpot treats the target of a {@link MutableCallSite} as a constant, and deoptimizes the code
 * that depends on it, even in the middle of a loop, when the target changes. Each access reads the
 * target, and closing changes it. The loop then continues in the interpreter, which reads the
 * closed flag again. The targets are never called.
 *
 * <p>Until the first array is closed, the target is one that says so, and compiled code has no
 * check at all. The checks cost a compiled loop nothing, but they make it slower to compile.
 *
 * <p>HotSpot stops optimizing a method that it has recompiled 400 times. So the target changes only
 * if another thread is running Java code, and after the first 64 changes only with a growing delay.
 * During that delay the memory keeps its pages, so a loop that has not noticed the close still
 * reads and writes the real bytes.
 */
final class HoistedChecks {
  /*
   * A thread is stale if it may be in a compiled loop that checked before the latest close. It stops
   * being stale when it is seen inside a call, or when the target changes.
   *
   * Invariant: no region that has had arrays loses its pages while a thread is stale.
   * Takes effect: a close, for a stale thread, when it stops being stale.
   * Death: nothing here is shared with another process.
   * Progress: blocking, on this class's monitor. Retained regions take up space that others may
   *   need, so the delay is cut short when they have too much.
   */

  private static final int IMMEDIATE_INVALIDATIONS = 64;
  private static final double FIRST_DELAY_NANOS = 10e6;
  private static final double DELAY_GROWTH = 1.1;

  private static final long SHORTEST_POLL_NANOS = 10_000_000;
  private static final long LONGEST_POLL_NANOS = 1_000_000_000;

  private static final int MOST_RETAINED_REGIONS = 1024;
  private static final long MOST_RETAINED_BYTES = 1L << 30;

  /** Retained regions may have one byte for this many that are free in their file system. */
  private static final int FREE_BYTES_PER_RETAINED = 8;

  private static final MethodHandle NONE_CLOSED = target("noneClosed");
  private static final MethodHandle EVEN = target("even");
  private static final MutableCallSite SITE = new MutableCallSite(EVEN);
  private static final Queue<Region> RETAINED = new ArrayDeque<>();

  static {
    // The site has had both targets by now, so that going back needs no heap.
    SITE.setTarget(NONE_CLOSED);
  }

  /** Whether any thread may be stale. */
  private static boolean pending;

  /**
   * While {@code pending}, which threads may be; null if an Error has cut the search for them
   * short.
   */
  private static @Nullable List<Thread> staleThreads;

  private static long retainedBytes;

  /** The invalidations so far, apart from those that a lack of space has forced. */
  private static int invalidations;

  private static boolean polling;

  private HoistedChecks() {}

  /**
   * Tells whether any array may have been closed. It makes the caller's compiled code depend on the
   * current target.
   */
  @SuppressWarnings("ReferenceEquality")
  static boolean areNeeded() {
    return SITE.getTarget() != NONE_CLOSED;
  }

  /** Has every access make its checks from now on. */
  static synchronized void enable() {
    if (!areNeeded()) {
      SITE.setTarget(EVEN);
    }
  }

  /** Makes every compiled loop repeat its check, at once or after a delay. */
  static synchronized void invalidate() {
    pending = true;
    staleThreads = null;
    enable();
    staleThreads = otherThreadsThatMayLoop();
    if (staleThreads.isEmpty()) {
      releaseRetained();
    } else if (invalidations < IMMEDIATE_INVALIDATIONS) {
      invalidations++;
      invalidateNow();
    } else if (!polling) {
      startPolling();
    }
  }

  /** Retires a region whose scope has been revoked, as soon as no loop can still be using it. */
  static synchronized void retireAfterLoops(Region region) {
    if (!pending || !region.losesPagesOnRetiring()) {
      region.retire();
      return;
    }
    RETAINED.add(region);
    retainedBytes += region.length();
    long affordable = Math.min(region.freeSpace() / FREE_BYTES_PER_RETAINED, MOST_RETAINED_BYTES);
    if (!polling || retainedBytes > affordable || RETAINED.size() > MOST_RETAINED_REGIONS) {
      invalidateNow();
    }
  }

  private static void invalidateNow() {
    SITE.setTarget(SITE.getTarget().equals(EVEN) ? target("odd") : EVEN);
    releaseRetained();
  }

  private static void releaseRetained() {
    while (!RETAINED.isEmpty()) {
      RETAINED.element().retire();
      RETAINED.remove();
    }
    retainedBytes = 0;
    pending = false;
    staleThreads = null;
  }

  private static void startPolling() {
    long delay =
        (long)
            (FIRST_DELAY_NANOS * Math.pow(DELAY_GROWTH, invalidations - IMMEDIATE_INVALIDATIONS));
    try {
      Daemons.inheriting("ppl-unmapper", () -> pollFor(delay)).start();
      polling = true;
    } catch (OutOfMemoryError noThread) {
      invalidateNow();
    }
  }

  private static void pollFor(long delay) {
    long began = System.nanoTime();
    long pause = SHORTEST_POLL_NANOS;
    while (true) {
      try {
        Thread.interrupted();
        LockSupport.parkNanos(pause);
        long waited = System.nanoTime() - began;
        if (tryFinish(waited >= delay)) {
          return;
        }
        pause = Math.min(Math.min(2 * pause, LONGEST_POLL_NANOS), delay - waited);
      } catch (Throwable retried) {
        pause = LONGEST_POLL_NANOS; // Most likely the heap is full, so logging would fail too.
      }
    }
  }

  private static synchronized boolean tryFinish(boolean overdue) {
    if (staleThreads != null) {
      staleThreads.removeIf(thread -> !mayLoop(thread));
    }
    if (staleThreads != null && staleThreads.isEmpty()) {
      releaseRetained();
    } else if (pending && overdue) {
      invalidations++;
      invalidateNow();
    }
    polling = pending;
    return !pending;
  }

  private static List<Thread> otherThreadsThatMayLoop() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[2 * root.activeCount()];
    int count = root.enumerate(threads);
    while (count == threads.length) {
      threads = new Thread[2 * count + 1];
      count = root.enumerate(threads);
    }
    List<Thread> found = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      if (!threads[i].equals(Thread.currentThread()) && mayLoop(threads[i])) {
        found.add(threads[i]);
      }
    }
    return found;
  }

  /**
   * Tells whether a thread may be in a compiled loop. One that is blocked or in native code is
   * inside a call, and no check is hoisted across a call.
   */
  private static boolean mayLoop(Thread thread) {
    if (isCarrier(thread)) {
      return true; // Its state says nothing of the virtual thread that it carries.
    }
    if (thread.getState() != Thread.State.RUNNABLE) {
      return false;
    }
    StackTraceElement[] stack = thread.getStackTrace();
    return stack.length > 0 && !stack[0].isNativeMethod();
  }

  static boolean isCarrier(Thread thread) {
    return thread.getClass().getName().equals("jdk.internal.misc.CarrierThread");
  }

  private static MethodHandle target(String name) {
    try {
      return MethodHandles.lookup()
          .findStatic(HoistedChecks.class, name, MethodType.methodType(void.class));
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError(name, impossible);
    }
  }

  static void noneClosed() {}

  static void even() {}

  static void odd() {}
}
