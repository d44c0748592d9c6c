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
}
