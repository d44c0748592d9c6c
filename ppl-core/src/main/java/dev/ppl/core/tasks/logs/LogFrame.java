package dev.ppl.core.tasks.logs;

/**
 * What goes through a log pipe: a length, one of these kinds, and values. A level is SLF4J's number
 * for it.
 */
final class LogFrame {
  /**
   * A level, the logger's name, the message, the MDC's keys and values, and the exception as an
   * outcome.
   */
  static final byte RECORD = 1;

  /** The name of a new logger, or null. It asks for the levels of all. */
  static final byte LEVELS = 2;

  /** The level of a logger that is off. */
  static final int OFF = 50;

  static final String WHAT = "a log record";

  private LogFrame() {}
}
