package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.Wire;
import java.util.concurrent.Callable;

/** The first byte of a request, and what follows it. A value is as {@link Wire} writes it. */
public final class Request {
  /** A {@link Callable}. */
  public static final byte CALL = 1;

  /** A {@link Runnable}. */
  public static final byte RUN = 2;

  /**
   * A share of a loop: a job, the number of its counter, and the one chunk to run or else {@link
   * Reply#NO_STEP}. A job is its number, and then its body as a block, which is empty if it must be
   * fetched.
   */
  public static final byte SHARE = 3;

  /** A batch of a map: a job, and then the items up to the end of the request. */
  public static final byte BATCH = 4;

  /** A time-out in nanoseconds, and a request. */
  public static final byte TIMED = 5;

  /** The submitting thread's logging context, and a request. */
  public static final byte IN_LOG_CONTEXT = 6;

  /**
   * The length of a request, a byte that is 1 if its result may overwrite it, and the handle of the
   * section that holds it.
   */
  public static final byte IN_BUFFER = 7;

  /** Nothing: the worker must fetch the request. */
  public static final byte DEFERRED = 8;

  private Request() {}
}
