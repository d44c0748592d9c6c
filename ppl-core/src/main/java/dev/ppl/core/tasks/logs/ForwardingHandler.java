package dev.ppl.core.tasks.logs;

import java.util.Objects;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import org.slf4j.spi.LocationAwareLogger;

/**
 * Forwards what a worker logs through {@code java.util.logging}, which is also where {@link
 * System.Logger} ends up.
 */
final class ForwardingHandler extends Handler {
  private final SimpleFormatter formatter = new SimpleFormatter();
  private final LogSender sender;

  private ForwardingHandler(LogSender sender) {
    this.sender = sender;
  }

  static void install(LogSender sender) {
    LogManager.getLogManager().reset();
    Logger root = Logger.getLogger("");
    root.setLevel(Level.ALL);
    root.addHandler(new ForwardingHandler(sender));
  }

  @Override
  public void publish(LogRecord record) {
    String logger = Objects.requireNonNullElse(record.getLoggerName(), "");
    int level = levelOf(record.getLevel().intValue());
    if (sender.isEnabled(logger, level)) {
      sender.send(logger, level, formatter.formatMessage(record), record.getThrown());
    }
  }

  private static int levelOf(int value) {
    if (value >= Level.SEVERE.intValue()) {
      return LocationAwareLogger.ERROR_INT;
    } else if (value >= Level.WARNING.intValue()) {
      return LocationAwareLogger.WARN_INT;
    } else if (value >= Level.INFO.intValue()) {
      return LocationAwareLogger.INFO_INT;
    }
    return value >= Level.FINE.intValue()
        ? LocationAwareLogger.DEBUG_INT
        : LocationAwareLogger.TRACE_INT;
  }

  @Override
  public void flush() {
    // Every record is sent at once.
  }

  @Override
  public void close() {
    // The pipe is the worker's.
  }
}
