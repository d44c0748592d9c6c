package dev.ppl.core.view;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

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
 * <p>HotSpot stops optimizing a method that it has recompiled 400 times. So the target changes only
 * if another thread is running Java code, and after the first 64 changes only with a growing delay.
 */
final class HoistedChecks {
  private static final int IMMEDIATE_INVALIDATIONS = 64;
  private static final double FIRST_DELAY_MILLIS = 10;
  private static final double DELAY_GROWTH = 1.1;

  private static final MutableCallSite SITE = new MutableCallSite(target("even"));

  private static int invalidations;
  private static boolean postponed;

  private HoistedChecks() {}

  /** Makes the compiled code of the caller depend on the current target. Always returns true. */
  static boolean dependOnCallSite() {
    return SITE.getTarget() != null;
  }

  /**
   * Makes every compiled loop repeat its check: at once for the first 64 changes, later after a
   * delay.
   */
  static synchronized void invalidate() {
    if (invalidations < IMMEDIATE_INVALIDATIONS) {
      invalidateNow();
    } else if (!postponed) {
      postponed = true;
      long delay =
          (long)
              (FIRST_DELAY_MILLIS
                  * Math.pow(DELAY_GROWTH, invalidations - IMMEDIATE_INVALIDATIONS));
      CompletableFuture.delayedExecutor(delay, TimeUnit.MILLISECONDS, Runnable::run)
          .execute(HoistedChecks::invalidateNow);
    }
  }

  private static synchronized void invalidateNow() {
    postponed = false;
    if (anotherThreadMayLoop()) {
      invalidations++;
      SITE.setTarget(target(invalidations % 2 == 0 ? "even" : "odd"));
    }
  }

  private static boolean anotherThreadMayLoop() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[2 * root.activeCount()];
    int count = root.enumerate(threads);
    for (int i = 0; i < count; i++) {
      if (!threads[i].equals(Thread.currentThread()) && mayLoop(threads[i])) {
        return true;
      }
    }
    return count == threads.length;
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

  static void even() {}

  static void odd() {}
}
