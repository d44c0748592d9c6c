package dev.ppl.core.wait;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One thread's pending signals, across all the applications that it uses. */
public final class ThreadWaitState {
  /** Something that may hold signals which it has not yet posted. */
  public interface SignalSource {
    /** Posts what has arrived, and tells whether it may ever post more. */
    boolean dispatchPending();
  }

  private static final ThreadLocal<ThreadWaitState> CURRENT = new ThreadLocal<>();

  /**
   * Saves programs without signals the thread-local look-up. A plain field is enough, since only a
   * thread that set it can have signals.
   */
  static boolean signalsInUse;

  final Thread thread = Thread.currentThread();
  final boolean virtual = thread.getClass().getName().equals("java.lang.VirtualThread");

  private final List<SignalSource> sources = new ArrayList<>(0);
  private final ConcurrentLinkedDeque<Runnable> signals = new ConcurrentLinkedDeque<>();

  /** How many of this thread's barrier waits are running a signal's handler. */
  int handlersAtBarriers;

  private @Nullable Wait sleeping;

  private ThreadWaitState() {}

  /** Returns the calling thread's state. */
  public static ThreadWaitState current() {
    ThreadWaitState threadState = CURRENT.get();
    if (threadState == null) {
      threadState = new ThreadWaitState();
      CURRENT.set(threadState);
    }
    return threadState;
  }

  /** Returns the calling thread's state, which from now on checks a source for signals. */
  public static ThreadWaitState listeningTo(SignalSource source) {
    signalsInUse = true;
    ThreadWaitState threadState = current();
    if (!threadState.sources.contains(source)) {
      threadState.sources.add(source);
    }
    return threadState;
  }

  /** Raises the calling thread's pending signals. */
  public static void checkSignals() {
    if (signalsInUse) {
      current().raiseSignals();
    }
  }

  /** Drops the calling thread's pending signals. */
  public static void discardSignals() {
    if (signalsInUse) {
      current().postArrivals();
      current().signals.clear();
    }
  }

  /** Tells whether a signal has been posted to the calling thread, and not yet raised. */
  public static boolean hasPostedSignals() {
    return signalsInUse && current().hasSignals();
  }

  /** Tells whether the calling thread is a virtual one, for most threads without a look-up. */
  public static boolean isVirtualThread() {
    return Thread.currentThread().getClass() != Thread.class && current().virtual;
  }

  /** Tells whether the calling thread may have listened for signals. */
  public static boolean mayHaveSignals() {
    return signalsInUse;
  }

  /** Tells whether the caller is a signal handler whose thread waits at a barrier. */
  public static boolean isAtBarrier() {
    return current().handlersAtBarriers > 0;
  }

  /** Has this thread run a signal, which may throw, in its current or next wait. */
  public synchronized void post(Runnable signal) {
    signals.add(signal);
    Wait wait = sleeping;
    if (wait != null) {
      try {
        wait.wake();
      } catch (Error e) {
        // The signal is posted, and the caller would post it again if this failed.
        wait.calls.wakeUpLost = true;
      }
    } else {
      LockSupport.unpark(thread); // It may be parked in Waiters.
    }
  }

  /** Keeps a failure for the next wait, because this one was granted first. */
  void defer(RuntimeException failure) {
    signals.addFirst(
        () -> {
          throw failure;
        });
  }

  boolean hasSignals() {
    return !signals.isEmpty();
  }

  /** Returns true if a handler ran and returned. */
  boolean raiseSignals() {
    postArrivals();
    boolean raised = false;
    for (Runnable signal = signals.poll(); signal != null; signal = signals.poll()) {
      signal.run();
      raised = true;
    }
    return raised;
  }

  private void postArrivals() {
    for (int i = sources.size() - 1; i >= 0; i--) {
      if (!sources.get(i).dispatchPending()) {
        sources.remove(i);
      }
    }
  }

  synchronized void setSleeping(Wait wait) {
    sleeping = wait;
  }

  synchronized void clearSleeping(Wait wait) {
    if (sleeping == wait) {
      sleeping = null;
    }
  }
}
