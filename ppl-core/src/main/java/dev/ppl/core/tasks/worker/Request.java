package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.wire.Parcel;

/**
 * What a worker is asked to do. On the wire:
 *
 * <pre>
 * int   n, then n longs  cargoes to forget
 * byte  kind
 * PING   nothing more
 * CALL   int shape (0 = none), int length and bytes of its description (0 = sent before), parcel
 * RUN    the same, for a Runnable
 * PIECE  long cargo, long first, long count, parcel (empty = sent before)
 * </pre>
 */
public sealed interface Request {
  /** The kind of a {@link Ping}. */
  byte PING = 0;

  /** The kind of a {@link Whole} that holds a Callable. */
  byte CALL = 1;

  /** The kind of a {@link Whole} that holds a Runnable. */
  byte RUN = 2;

  /** The kind of a {@link Part}. */
  byte PIECE = 3;

  /** Asks only for a reply. */
  record Ping() implements Request {}

  /** A task: {@link #CALL} or {@link #RUN}, as one object may be both. */
  record Whole(byte kind, Parcel parcel) implements Request {}

  /** Some iterations of a loop. */
  record Part(Cargo cargo, long first, long count) implements Request {}
}
