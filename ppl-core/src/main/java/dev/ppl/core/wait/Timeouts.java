package dev.ppl.core.wait;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** Time-outs as nanoseconds: 0 tries once, and two values mean no limit. */
public final class Timeouts {
  /** No limit, but an interrupt ends the wait. */
  public static final long FOREVER = Long.MAX_VALUE;

  /** No limit, and an interrupt stays pending. */
  public static final long UNINTERRUPTIBLE = -1;

  private Timeouts() {}

  /** Converts without overflow; a negative time-out becomes 0. */
  public static long nanos(Duration timeout) {
    return Math.max(0, TimeUnit.NANOSECONDS.convert(Objects.requireNonNull(timeout, "timeout")));
  }
}
