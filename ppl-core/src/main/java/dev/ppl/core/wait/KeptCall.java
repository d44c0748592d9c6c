package dev.ppl.core.wait;

import org.jspecify.annotations.Nullable;

/**
 * Keeps the record of the last thread that made some call, which spares that thread the
 * thread-local look-up: a tenth of a short operation's time. Threads race on it, harmlessly.
 */
public final class KeptCall {
  private @Nullable CallRecord kept;

  /**
   * Like {@link CallRegistry#begin}, but only for calls that can raise no signals, since the record
   * may date from before the thread's locals were erased.
   */
  public CallRecord begin(CallRegistry calls, CallRecord.Subject subject) {
    CallRecord last = kept;
    if (last != null && last.isReusable()) {
      last.setSubject(subject);
      return last;
    }
    CallRecord call = calls.begin(subject);
    kept = call;
    return call;
  }

  /**
   * Does what {@link Waits#enter} and {@link #begin} do, if that is only to repeat the thread's
   * last call, and otherwise returns null. The caller must test for a close itself. This reads the
   * record's fields, which spares a new JVM several methods to interpret and compile.
   */
  @SuppressWarnings("ReferenceEquality")
  public @Nullable CallRecord tryRepeat(CallRecord.Subject subject) {
    CallRecord last = kept;
    Thread thread = Thread.currentThread();
    if (last == null || last.outermostOf != thread || last.subject != subject) {
      return null;
    }
    boolean idle =
        !last.failed && last.unwoundId == 0 && !last.inCallback && last.acquired == last.released;
    if (!idle || last.nested != null || ThreadWaitState.signalsInUse || thread.isInterrupted()) {
      return null;
    }
    last.ticket = 0;
    return last;
  }
}
