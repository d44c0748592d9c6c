package dev.ppl.core.tasks.logs;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.PplException;
import dev.ppl.core.tasks.protocol.LogLevels;
import dev.ppl.core.tasks.protocol.Pipe;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Outcome;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.AdaptiveBackoff;
import dev.ppl.core.wait.EventCount;
import dev.ppl.shm.Log;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.slf4j.spi.LocationAwareLogger;

/**
 * A worker's end of its log pipe. Any thread may log; one waits if the pool's JVM does not keep up.
 */
public final class LogSender {
  /** How long the levels count as up to date: within one task, and from one task to the next. */
  private static final long LEVELS_NANOS = 1_000_000_000;

  private static final long LEVELS_NANOS_ACROSS_TASKS = 1_000_000;

  private static final String PROVIDER = "slf4j.provider";

  /** A name, since the class cannot be loaded beside SLF4J 1.7. */
  private static final String PROVIDER_CLASS = "dev.ppl.core.tasks.logs.ForwardingProvider";

  private static final String LIBRARY_LOGGER = "dev.ppl";
  private static final String VERBOSITY = "slf4j.internal.verbosity";

  private static volatile @Nullable LogSender installed;

  private final Map<String, Integer> loggers = new ConcurrentHashMap<>();
  private final Wire wire = Wire.selfContained();
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();
  private final PoolMemory memory;
  private final Pipe pipe;
  private final LogLevels levels;
  private final EventCount.Channels channel;

  private volatile long levelsReadAt;
  private volatile boolean newTask;

  private LogSender(PoolMemory memory, int position) {
    this.memory = memory;
    pipe = memory.logPipe(position);
    levels = memory.logLevels(position);
    channel = memory.record(position).log;
  }

  /** Takes over this JVM's logging. */
  public static LogSender install(PoolMemory memory, int position) {
    LogSender sender = new LogSender(memory, position);
    installed = sender;
    // The properties must not stay, or this JVM's own children would inherit them.
    Properties before = (Properties) System.getProperties().clone();
    System.setProperty(PROVIDER, PROVIDER_CLASS);
    System.getProperties().putIfAbsent(VERBOSITY, "WARN");
    if (Log.hasSlf4jProvider()
        && !LoggerFactory.getLogger(LIBRARY_LOGGER)
            .getClass()
            .getName()
            .startsWith(PROVIDER_CLASS)) {
      sender.send(
          LIBRARY_LOGGER,
          LocationAwareLogger.WARN_INT,
          "forwardLogs cannot forward what this worker logs through SLF4J; that needs slf4j-api 2.0.9 or later, and no agent that uses it first",
          null);
    }
    for (String name : List.of(PROVIDER, VERBOSITY)) {
      System.getProperties().compute(name, (key, value) -> before.get(key));
    }
    ForwardingHandler.install(sender);
    return sender;
  }

  static LogSender installed() {
    return requireNonNull(installed, "this JVM is not a worker that forwards its logs");
  }

  /** Gives the calling thread the MDC of a task's submitter, and has the levels read again soon. */
  public void beginTask(List<?> context) {
    LogContext.restore(context);
    newTask = true;
  }

  boolean isEnabled(String logger, int level) {
    if (Thread.holdsLock(this)) {
      return false; // The JDK logs during a send; do not recurse.
    }
    Integer number = loggers.get(logger);
    long age = System.nanoTime() - levelsReadAt;
    if (number == null
        ? loggers.size() < LogLevels.MAX_LOGGERS
        : age > (newTask ? LEVELS_NANOS_ACROSS_TASKS : LEVELS_NANOS)) {
      number = readLevels(logger);
    }
    return number == null || level >= levels.get(number);
  }

  private synchronized @Nullable Integer readLevels(String logger) {
    boolean isNew = !loggers.containsKey(logger) && loggers.size() < LogLevels.MAX_LOGGERS;
    Message frame = begin(LogFrame.LEVELS);
    wire.write(frame, isNew ? logger : null, LogFrame.WHAT);
    long answers = levels.answers();
    if (write(frame) && await(() -> levels.answers() != answers) && isNew) {
      loggers.put(logger, loggers.size());
    }
    newTask = false;
    levelsReadAt = System.nanoTime();
    return loggers.get(logger);
  }

  synchronized void send(
      String logger, int level, @Nullable String text, @Nullable Throwable thrown) {
    Message frame = begin(LogFrame.RECORD);
    frame.putByte(level);
    wire.write(frame, logger, LogFrame.WHAT);
    wire.write(frame, text, LogFrame.WHAT);
    wire.write(frame, LogContext.capture(), LogFrame.WHAT);
    new Outcome(null, thrown).write(wire, frame);
    write(frame);
  }

  private static Message begin(byte kind) {
    Message frame = new Message();
    frame.putInt(0);
    frame.putByte(kind);
    return frame;
  }

  @CanIgnoreReturnValue
  private boolean write(Message frame) {
    frame.setInt(0, frame.size() - Integer.BYTES);
    byte[] bytes = frame.flatten();
    for (int done = 0; done < frame.size(); ) {
      int count = Math.min(frame.size() - done, pipe.capacity() / 2);
      if (!await(() -> pipe.hasRoom(count))) {
        return false;
      }
      pipe.write(bytes, done, count);
      pipe.flush();
      channel.wake();
      done += count;
    }
    return true;
  }

  /** Returns false if this JVM has left the application, so that its records have nowhere to go. */
  private boolean await(BooleanSupplier condition) {
    try {
      if (!condition.getAsBoolean()) {
        memory.waits().awaitUninterruptibly(condition, channel, backoff);
      }
      return true;
    } catch (PplException closed) {
      return false;
    }
  }
}
