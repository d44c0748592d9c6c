package dev.ppl.core.wait;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.util.IdentityHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The {@link CallRecord}s of one participation's threads, and the recovery of those that an {@link
 * Error} has cut short while the process lives on.
 */
public final class CallRegistry {
  /*
   * A failed call is treated like a participant that died, in the same two stages:
   *
   *   RUNNING --the handler--> FAILED --unwind--> UNWOUND --finish--> RUNNING
   *
   *   unwind  ends its transactions, frees its latches and takes it out of the sleepers. This never
   *           waits, so any thread of the participation that is stalled on a latch does it too.
   *   finish  takes the subject's latch, cancels the call's request, grants what can be granted,
   *           and has every participant wake its sleepers.
   *
   * Neither needs the failed thread, and neither allocates on the common paths. The watcher does
   * both in its next pass, unless the thread calls again first. Then it does them itself before
   * anything else, so that it never meets its own leftovers, such as an arrival at a barrier.
   *
   * Unwinding gives the record a new id. So if the watcher is slow to finish, what it finds under
   * the old id or ticket is not the work of the thread's later calls.
   *
   * Two kinds of Error never reach the handler. One that close() throws while another exception is
   * under way is suppressed; and HotSpot drops a compiled frame that it has no heap to rebuild. Such
   * a dropped call shows by a latch, wait or arrival that is still open when its thread is no
   * longer in a call. Whoever unwinds also searches for these, since the watcher may itself be stalled
   * on that latch, or have stopped for a close.
   *
   * Invariant: a thread begins no call while its last one is FAILED or UNWOUND.
   * Takes effect: as the element's own recovery does.
   * Death: an Error in a recovery leaves its state as it was, and the next pass repeats it. If the
   *   process dies, its journals and requests are recovered in the usual way.
   * Progress: unwinding is wait-free but for monitors; finishing blocks on the subject's latch.
   */

  /** Something besides a call's subject that a call may hold. */
  public interface Unwinder {
    /** Frees what a failed call holds here, without waiting or allocating. */
    void unwind(int failedId);
  }

  private static final String WAIT_PACKAGE = CallRegistry.class.getPackageName();
  private static final String CORE = WAIT_PACKAGE.substring(0, WAIT_PACKAGE.lastIndexOf('.') + 1);

  /** The library's classes that run users' code, and so lie under it on the stack. */
  private static final String[] CALLERS_OF_USERS = {
    "tasks.", "launch.", "application.Bootstrap", "event.AstRunner"
  };

  /** The search for dropped calls takes stack traces, so it runs no more often than this. */
  private static final long SEARCH_INTERVAL_NANOS = 200_000_000;

  /** The default of {@code -XX:MaxJavaStackTraceDepth}, at which Java 21 and later cut a trace. */
  private static final int MAX_TRACE_DEPTH = 1024;

  /**
   * Set if an Error came between a change and its wake-up where no call record covers them. The
   * watcher then wakes every sleeper.
   */
  public volatile boolean wakeUpLost;

  private final Waits waits;
  private final AtomicInteger ids = new AtomicInteger();

  /** Guarded by this registry's monitor, as is every unwinding. */
  private final Link<CallRecord> records = new Link<>(null);

  /** Each platform thread's outermost record, in case its pool erases its thread-locals. */
  private final IdentityHashMap<Thread, CallRecord> byThread = new IdentityHashMap<>();

  private long lastSearch = System.nanoTime();

  @SuppressWarnings("ThreadLocalUsage") // one for each participation, and dropped when that closes
  private @Nullable ThreadLocal<CallRecord> current = new ThreadLocal<>();

  private @Nullable Unwinder unwinder;
  private volatile @Nullable Runnable wakeEveryone;

  CallRegistry(Waits waits) {
    this.waits = waits;
  }

  /** Says what else is unwound, before any call. */
  public synchronized void setUnwinder(Unwinder unwinder) {
    this.unwinder = unwinder;
  }

  /** Says how to have every participant wake its own sleepers, before any call. */
  public void setWakeEveryone(Runnable wakeEveryone) {
    this.wakeEveryone = wakeEveryone;
  }

  /** Returns the calling thread's record, ready for a call on a subject. */
  public CallRecord begin(CallRecord.@Nullable Subject subject) {
    ThreadLocal<CallRecord> local = current;
    CallRecord call = local == null ? null : local.get();
    if (call == null || !call.isReady()) {
      call = prepare(local, call);
    }
    call.setSubject(subject);
    return call;
  }

  private CallRecord prepare(@Nullable ThreadLocal<CallRecord> local, @Nullable CallRecord first) {
    if (local == null) {
      return new CallRecord(waits, nextId()); // The call is about to fail with CLOSED.
    }
    if (first == null) {
      retireErased();
      CallRecord call = registerOutermost();
      local.set(call);
      return call;
    }
    CallRecord call = first;
    while (call.inCallback) {
      if (call.nested == null) {
        call.nested = register();
      }
      call = call.nested;
    }
    if (!call.isReady()) {
      recoverOwn(call);
    }
    return call;
  }

  /**
   * Drops the records that the calling thread had before its thread-locals were erased, as the
   * common pool of newer JDKs does between tasks.
   */
  private void retireErased() {
    CallRecord erased;
    synchronized (this) {
      erased = byThread.get(Thread.currentThread());
    }
    if (erased != null && !erased.inCallback) {
      recoverOwn(erased);
      synchronized (this) {
        erased.outermostOf = null;
        for (CallRecord call = erased; call != null; call = call.nested) {
          call.link.remove();
        }
      }
    }
  }

  private synchronized CallRecord registerOutermost() {
    CallRecord call = register();
    call.outermostOf = Thread.currentThread();
    if (!call.isVirtual()) {
      byThread.put(Thread.currentThread(), call);
    }
    return call;
  }

  private synchronized CallRecord register() {
    CallRecord call = new CallRecord(waits, nextId());
    call.link.appendTo(records);
    return call;
  }

  private int nextId() {
    int id = ids.incrementAndGet();
    return id != 0 ? id : nextId();
  }

  /** Recovers a record of the calling thread that no call is using, and those nested in it. */
  private void recoverOwn(CallRecord outermost) {
    // All of them first, because finishing one may need a latch that another holds.
    unwindUnused(outermost);
    for (CallRecord call = outermost; call != null; call = call.nested) {
      try {
        finish(call, call);
      } catch (Error e) {
        call.failed = true;
        throw e;
      }
    }
  }

  private synchronized void unwindUnused(@Nullable CallRecord outermost) {
    for (CallRecord call = outermost; call != null; call = call.nested) {
      if (call.failed || call.inCallback || call.acquired != call.released) {
        unwind(call);
      }
    }
  }

  /**
   * Frees the latches that the calling thread's last call has left. A thread must do this before it
   * waits for the others' calls, because no search finds its dropped call while it is in the
   * library.
   */
  public void unwindOwn() {
    ThreadLocal<CallRecord> local = current;
    CallRecord call = local == null ? null : local.get();
    while (call != null && call.inCallback) {
      call = call.nested;
    }
    unwindUnused(call);
  }

  /**
   * Frees the latches of every failed call. A dropped one is found if this is called repeatedly.
   */
  public synchronized void unwindFailed() {
    unwindMarked(); // First, since the search needs the heap.
    findDropped();
  }

  private void unwindMarked() {
    for (Link<CallRecord> link = records.next(); link != records; link = link.next()) {
      if (link.item().failed) {
        unwind(link.item());
      }
    }
  }

  private void unwind(CallRecord call) {
    int nextId = nextId();
    if (unwinder != null) {
      unwinder.unwind(call.id);
    }
    if (call.subject != null) {
      call.subject.releaseLatches(call.id);
    }
    call.abandonWaits();
    // If it failed while it was finishing an earlier recovery, that one is still to be done.
    if (call.unwoundId == 0) {
      call.unwoundId = call.id;
    }
    call.id = nextId;
    call.inCallback = false;
    call.released = call.acquired;
    call.failed = false;
  }

  /** Recovers every failed call, and forgets threads that have ended. The watcher calls it. */
  public void recoverFailed() {
    CallRecord call = begin(null);
    try {
      for (CallRecord failed = nextToFinish(); failed != null; failed = nextToFinish()) {
        finish(call, failed);
      }
      if (wakeUpLost) {
        wakeUpLost = false;
        wakeEveryone();
      }
      findDropped();
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private synchronized @Nullable CallRecord nextToFinish() {
    unwindMarked();
    for (Link<CallRecord> link = records.next(); link != records; link = link.next()) {
      if (link.item().unwoundId != 0) {
        return link.item();
      }
    }
    return null;
  }

  private void finish(CallRecord call, CallRecord failed) {
    int failedId;
    CallRecord.Subject subject;
    long ticket;
    synchronized (this) {
      failedId = failed.unwoundId;
      subject = failed.subject;
      ticket = failed.ticket;
    }
    // Leaving the application releases everything anyway.
    if (failedId != 0 && !waits.lifecycle().closed) {
      try {
        if (subject != null) {
          subject.recoverCall(call, failedId, ticket);
        }
        wakeEveryone();
      } catch (PplException failure) {
        if (failure.status() != Status.CLOSED) {
          throw failure;
        }
      }
    }
    synchronized (this) {
      if (failed.unwoundId == failedId) {
        failed.unwoundId = 0;
      }
    }
  }

  private void wakeEveryone() {
    Runnable action = wakeEveryone;
    if (action != null) {
      action.run();
    }
  }

  /**
   * Marks the calls that an Error has left without reaching their handlers, and drops the records
   * of ended threads.
   */
  private synchronized void findDropped() {
    long now = System.nanoTime();
    if (now - lastSearch < SEARCH_INTERVAL_NANOS) {
      return;
    }
    lastSearch = now;
    for (Link<CallRecord> link = records.next(); link != records; ) {
      CallRecord call = link.item();
      link = link.next();
      Thread thread = call.threadState.thread;
      if (thread.isAlive()) {
        if (isDropped(call)) {
          call.failed = true;
        }
      } else if (call.isIdle()) {
        byThread.remove(thread);
        call.outermostOf = null;
        call.link.remove();
      } else if (call.unwoundId == 0) {
        call.failed = true;
      }
    }
  }

  /**
   * Judges the call of a live thread, which may be running. Both counts must be the same after the
   * look at its stack as before it; otherwise it may have ended that call and begun another.
   */
  private static boolean isDropped(CallRecord call) {
    int acquired = call.acquired;
    int released = call.released;
    boolean stuck = acquired != released && acquired == call.acquiredAtLastCheck;
    call.acquiredAtLastCheck = acquired;
    return stuck
        && !call.asleep
        && !call.inCallback
        && isOutsideLibrary(call.threadState.thread)
        && acquired == call.acquired
        && released == call.released;
  }

  private static boolean isOutsideLibrary(Thread thread) {
    StackTraceElement[] stack = thread.getStackTrace();
    for (StackTraceElement frame : stack) {
      if (frame.getClassName().startsWith(CORE) && !callsUsers(frame.getClassName())) {
        return false;
      }
    }
    // A trace that was cut may have lost the library's frames.
    return stack.length > 0 && stack.length != MAX_TRACE_DEPTH;
  }

  private static boolean callsUsers(String className) {
    for (String caller : CALLERS_OF_USERS) {
      if (className.startsWith(caller, CORE.length())) {
        return true;
      }
    }
    return false;
  }

  /** Keeps the threads' records from holding on to a participation that has closed. */
  public synchronized void close() {
    current = null;
    unwinder = null;
    wakeEveryone = null;
    byThread.clear();
    while (records.isLinked()) {
      CallRecord call = records.next().item();
      call.subject = null;
      call.outermostOf = null;
      call.link.remove();
    }
  }
}
