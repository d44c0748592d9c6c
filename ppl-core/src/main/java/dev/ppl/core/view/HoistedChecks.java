package dev.ppl.core.view;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Lets a compiled loop over an array check only once that its memory is open, and still notice when
 * another thread closes it. A fence in each access would do too, at five times the cost of the
 * loop.
 *
 * <p>The JIT compiler takes a call site's target for a constant, and discards the code, even in the
 * middle of a loop, when the target changes. So closing changes the target, and the loop goes on in
 * the interpreter, which checks anew. The targets are never called.
 *
 * <p>HotSpot stops optimizing a method that it has discarded 400 times. So the target changes only
 * if another thread is running Java code, and past an allowance ever more rarely.
 */
final class HoistedChecks {
  private static final int IMMEDIATE_INVALIDATIONS = 64;
  private static final double FIRST_DELAY_MILLIS = 10;
  private static final double DELAY_GROWTH = 1.1;

  private static final MutableCallSite SITE = new MutableCallSite(target("even"));

  private static int invalidations;
  private static boolean postponed;

  private HoistedChecks() {}

  /** Ties the compiled code that calls this to the current target. */
  static boolean dependOnCallSite() {
    return SITE.getTarget() != null;
  }

  /** Makes every loop check again: before it returns, while the allowance lasts. */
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

  /** A thread that is blocked or in native code has made a call, and checks again after it. */
  private static boolean mayLoop(Thread thread) {
    if (thread.getClass().getName().equals("jdk.internal.misc.CarrierThread")) {
      return true; // Its state says nothing of the virtual thread that it carries.
    }
    if (thread.getState() != Thread.State.RUNNABLE) {
      return false;
    }
    StackTraceElement[] stack = thread.getStackTrace();
    return stack.length > 0 && !stack[0].isNativeMethod();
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
