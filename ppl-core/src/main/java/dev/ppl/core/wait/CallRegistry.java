package dev.ppl.core.wait;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.util.Arrays;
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
   * both at its next look, unless the thread calls again first. Then it does them itself before
   * anything else, so that it never meets its own leftovers, such as an arrival at a barrier.
   *
   * Unwinding gives the record a new id. So if the watcher is slow to finish, what it finds under
   * the old id or ticket is not the work of the thread's later calls.
   *
   * Two kinds of Error never reach the handler. One that close() throws while another exception is
   * under way is suppressed; and HotSpot drops a compiled frame that it has no heap to rebuild. Such
   * a call shows by a latch or wait that is still open when its thread is no longer in a call.
   *
   * Invariant: a thread begins no call while its last one is FAILED or UNWOUND.
   * Takes effect: as the element's own recovery does.
   * Death: an Error in a recovery leaves its state as it was, and the next look repeats it. If the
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

  /** Set by a fast path without a record, if an Error came between its change and its wake-up. */
  public volatile boolean wakeUpLost;

  private final Waits waits;
  private final AtomicInteger ids = new AtomicInteger();

  /** Guarded by this registry's monitor, as is every unwinding. */
  private final Link<CallRecord> records = new Link<>(null);

  @SuppressWarnings("ThreadLocalUsage") // a thread has a record in each participation
  private @Nullable ThreadLocal<CallRecord> current = new ThreadLocal<>();

  private Unwinder[] unwinders = new Unwinder[0];
  private volatile @Nullable Runnable wakeEveryone;

  CallRegistry(Waits waits) {
    this.waits = waits;
  }

  /** Adds to what is unwound, before any call. */
  public synchronized void addUnwinder(Unwinder unwinder) {
    unwinders = Arrays.copyOf(unwinders, unwinders.length + 1);
    unwinders[unwinders.length - 1] = unwinder;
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
      CallRecord call = register();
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

  private synchronized CallRecord register() {
    CallRecord call = new CallRecord(waits, nextId());
    call.link.appendTo(records);
    return call;
  }

  private int nextId() {
    int id = ids.incrementAndGet();
    return id != 0 ? id : nextId();
  }

  private void recoverOwn(CallRecord call) {
    synchronized (this) {
      if (call.failed || call.acquired != call.released) {
        unwind(call);
      }
    }
    try {
      finish(call, call);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Frees the latches of every failed call. */
  public synchronized void unwindFailed() {
    for (Link<CallRecord> link = records.next(); link != records; link = link.next()) {
      if (link.item().failed) {
        unwind(link.item());
      }
    }
  }

  private void unwind(CallRecord call) {
    int nextId = nextId();
    for (Unwinder unwinder : unwinders) {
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
    unwindFailed();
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
    for (Link<CallRecord> link = records.next(); link != records; ) {
      CallRecord call = link.item();
      link = link.next();
      Thread thread = call.threadState.thread;
      int acquired = call.acquired;
      if (!thread.isAlive()) {
        if (call.isReady()) {
          call.link.remove();
        } else if (call.unwoundId == 0) {
          call.failed = true;
        }
      } else if (acquired != call.released
          && !call.asleep
          && acquired == call.acquiredAtLastCheck
          && isOutsideLibrary(thread)
          && acquired == call.acquired
          && acquired != call.released) {
        call.failed = true;
      }
      call.acquiredAtLastCheck = acquired;
    }
  }

  private static boolean isOutsideLibrary(Thread thread) {
    StackTraceElement[] stack = thread.getStackTrace();
    for (StackTraceElement frame : stack) {
      if (frame.getClassName().startsWith(CORE) && !callsUsers(frame.getClassName())) {
        return false;
      }
    }
    return stack.length > 0;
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
    unwinders = new Unwinder[0];
    wakeEveryone = null;
    while (records.isLinked()) {
      CallRecord call = records.next().item();
      call.subject = null;
      call.link.remove();
    }
  }
}
