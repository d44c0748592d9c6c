package dev.ppl.core.trace;

import org.jspecify.annotations.Nullable;

/** The types of trace record. Their order is part of the layout. */
enum RecordType {
  /** The value is the PID. */
  JOIN(true),
  /** The participant's JVM is exiting without having closed it. */
  SHUTDOWN(true),
  /**
   * A departure, written by the participant that announces it. The text is the cause, the value the
   * status or -1.
   */
  EXIT(true),
  /** The values are the child's index and PID. */
  SPAWN(true),
  /** Ends the thread's innermost span. */
  END(true),
  /** Names a thread, before its first other record. */
  THREAD(false),
  WAIT(false),
  TASK(false),
  /** The values are the first index and the number of iterations. */
  CHUNK(false),
  /** The value is the parameter. */
  TRIGGER(false),
  /** A pool's worker waits for a task. */
  IDLE(false),
  /** Some items of a map. */
  BATCH(false);

  private static final RecordType[] ALL = values();

  @SuppressWarnings("EnumOrdinal") // 0 is for a record that is not written yet
  final int code = ordinal() + 1;

  /** Whether it is still recorded once the buffer has reached its limit. */
  final boolean usesSpareRoom;

  RecordType(boolean usesSpareRoom) {
    this.usesSpareRoom = usesSpareRoom;
  }

  /** Tells whether an {@link #END} belongs to it. */
  boolean beginsSpan() {
    return isWait() || this == TASK || this == CHUNK || this == BATCH;
  }

  boolean isWait() {
    return this == WAIT || this == IDLE;
  }

  static @Nullable RecordType of(int code) {
    return code < 1 || code > ALL.length ? null : ALL[code - 1];
  }
}
