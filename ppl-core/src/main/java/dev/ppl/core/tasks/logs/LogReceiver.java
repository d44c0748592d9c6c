package dev.ppl.core.tasks.logs;

import static java.util.Objects.requireNonNull;

import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.LogLevels;
import dev.ppl.core.tasks.protocol.Pipe;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.StandIn;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Log;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.slf4j.spi.LocationAwareLogger;

/**
 * Logs, in the pool's JVM, what one worker's {@link LogSender} sends. It runs on a thread of its
 * own, since an appender may block.
 */
public final class LogReceiver implements Runnable {
  private static final String WORKER_KEY = "ppl.worker";

  /** In the order of SLF4J's numbers, which go up by ten. */
  private static final List<System.Logger.Level> LEVELS =
      List.of(
          System.Logger.Level.TRACE,
          System.Logger.Level.DEBUG,
          System.Logger.Level.INFO,
          System.Logger.Level.WARNING,
          System.Logger.Level.ERROR);

  private static final int LEVEL_STEP = 10;

  private final List<String> loggers = new ArrayList<>();
  private final Wire wire = Wire.selfContained();
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forLongWaits();
  private final PoolMemory memory;
  private final Pipe pipe;
  private final LogLevels levels;
  private final EventCount.Channels channel;
  private final int index;
  private final ClassLoader loader;
  private volatile boolean workerEnded;

  /** Makes the receiver for a worker at a position, whose pipe is empty. */
  public LogReceiver(PoolMemory memory, int position, int index, ClassLoader loader) {
    this.memory = memory;
    this.index = index;
    this.loader = loader;
    pipe = memory.logPipe(position);
    levels = memory.logLevels(position);
    channel = memory.record(position).log;
  }

  /** Has {@link #run} return once it has logged the rest. */
  public void onWorkerEnded() {
    workerEnded = true;
    channel.forceWake();
  }

  @Override
  public void run() {
    for (ByteBuffer frame = nextFrame(); frame != null; frame = nextFrame()) {
      boolean wantsLevels = frame.get() == LogFrame.LEVELS;
      try {
        if (wantsLevels) {
          updateLevels((String) wire.read(frame, loader, LogFrame.WHAT));
        } else {
          log(frame);
        }
      } catch (RuntimeException e) {
        Log.warn("cannot log a record of worker " + index, e);
      } finally {
        if (wantsLevels) {
          levels.onAnswered();
          channel.wake();
        }
      }
    }
  }

  private @Nullable ByteBuffer nextFrame() {
    ByteBuffer length = read(Integer.BYTES);
    return length == null ? null : read(length.getInt());
  }

  private @Nullable ByteBuffer read(int length) {
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      try {
        memory
            .waits()
            .awaitUninterruptibly(() -> workerEnded || pipe.available() > 0, channel, backoff);
      } catch (PplException closed) {
        return null;
      }
      int count = Math.min(length - done, pipe.available());
      if (count == 0) {
        return null;
      }
      pipe.read(bytes, done, count);
      channel.wake();
      done += count;
    }
    return memory.isOpen() ? ByteBuffer.wrap(bytes).order(Message.ORDER) : null;
  }

  private void updateLevels(@Nullable String newLogger) {
    if (newLogger != null) {
      loggers.add(newLogger);
    }
    for (int number = 0; number < loggers.size(); number++) {
      int level = 0;
      while (level < LogFrame.OFF && !isEnabled(loggers.get(number), level)) {
        level += LEVEL_STEP;
      }
      levels.set(number, level);
    }
  }

  private static boolean isEnabled(String name, int level) {
    if (!Log.hasSlf4jProvider()) {
      return System.getLogger(name).isLoggable(LEVELS.get(level / LEVEL_STEP));
    }
    Logger logger = LoggerFactory.getLogger(name);
    return switch (level) {
      case LocationAwareLogger.TRACE_INT -> logger.isTraceEnabled();
      case LocationAwareLogger.DEBUG_INT -> logger.isDebugEnabled();
      case LocationAwareLogger.INFO_INT -> logger.isInfoEnabled();
      case LocationAwareLogger.WARN_INT -> logger.isWarnEnabled();
      default -> logger.isErrorEnabled();
    };
  }

  private void log(ByteBuffer frame) {
    int level = frame.get();
    String name = String.valueOf(wire.read(frame, loader, LogFrame.WHAT));
    String text = String.valueOf(wire.read(frame, loader, LogFrame.WHAT));
    List<?> context = (List<?>) requireNonNull(wire.read(frame, loader, LogFrame.WHAT));
    Throwable thrown = StandIn.unwrap(Outcome.read(wire, frame, loader).failure());
    if (!Log.hasSlf4jProvider()) {
      System.getLogger(name)
          .log(LEVELS.get(level / LEVEL_STEP), "[worker " + index + "] " + text, thrown);
      return;
    }
    LogContext.restore(context);
    MDC.put(WORKER_KEY, Integer.toString(index));
    Logger logger = LoggerFactory.getLogger(name);
    switch (level) {
      case LocationAwareLogger.TRACE_INT -> logger.trace(text, thrown);
      case LocationAwareLogger.DEBUG_INT -> logger.debug(text, thrown);
      case LocationAwareLogger.INFO_INT -> logger.info(text, thrown);
      case LocationAwareLogger.WARN_INT -> logger.warn(text, thrown);
      default -> logger.error(text, thrown);
    }
  }
}
