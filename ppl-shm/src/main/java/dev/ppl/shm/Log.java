package dev.ppl.shm;

import java.lang.System.Logger.Level;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.spi.SLF4JServiceProvider;

/**
 * The library's log, named {@code dev.ppl}: SLF4J when it has a provider, else {@link
 * System.Logger}. Neither is loaded before the first message.
 */
public final class Log {
  private static final String NAME = "dev.ppl";

  private static volatile boolean knowsProvider;
  private static volatile boolean hasLogged;

  private Log() {}

  /** Logs something that the user should look into. */
  public static void warn(String message) {
    route(Level.WARNING, message, null);
  }

  /** Logs something that the user should look into, with its cause. */
  public static void warn(String message, Throwable cause) {
    route(Level.WARNING, message, cause);
  }

  /** Logs something that the user should know. */
  public static void info(String message) {
    route(Level.INFO, message, null);
  }

  /** Logs a detail that is hidden by default. */
  public static void debug(String message) {
    route(Level.DEBUG, message, null);
  }

  /** Tells whether SLF4J has a provider, without which its first use prints a complaint. */
  public static boolean hasSlf4jProvider() {
    if (!knowsProvider) {
      Headroom.requireStackAndHeap();
    }
    boolean present = Provider.PRESENT;
    knowsProvider = true;
    return present;
  }

  private static void route(Level level, String message, @Nullable Throwable cause) {
    if (!hasLogged && !hasRoomToStart()) {
      if (level == Level.WARNING) {
        print(level, message, cause);
      }
      return;
    }
    if (!Provider.PRESENT || !Slf4j.log(level, message, cause)) {
      log(level, message, cause);
    }
    hasLogged = true;
  }

  /** The first message initializes a logging framework, which the program needs too. */
  private static boolean hasRoomToStart() {
    try {
      Headroom.requireStackAndHeap();
      return true;
    } catch (OutOfMemoryError | StackOverflowError noRoom) {
      return false;
    }
  }

  private static void log(Level level, String message, @Nullable Throwable cause) {
    if (isShuttingDown()) {
      // Logging frameworks stop in shutdown hooks of their own, which race with ours.
      if (level == Level.WARNING || (level == Level.INFO && !Provider.PRESENT)) {
        print(level, message, cause);
      }
    } else if (!Provider.PRESENT) {
      System.getLogger(NAME).log(level, message, cause);
    }
  }

  private static void print(Level level, String message, @Nullable Throwable cause) {
    System.err.println(level + ": " + NAME + ": " + message);
    if (cause != null) {
      cause.printStackTrace(System.err);
    }
  }

  private static boolean isShuttingDown() {
    try {
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (IllegalStateException shuttingDown) {
      return true;
    }
  }

  /** Looks for a provider without asking SLF4J, which would print a notice if it had none. */
  private static final class Provider {
    static final boolean PRESENT = find();

    private static boolean find() {
      try {
        ClassLoader loader = LoggerFactory.class.getClassLoader();
        if (loader.getResource("org/slf4j/spi/SLF4JServiceProvider.class") == null) {
          // The host program has brought SLF4J 1.7.
          return loader.getResource("org/slf4j/impl/StaticLoggerBinder.class") != null;
        }
        return System.getProperty("slf4j.provider") != null
            || ServiceLoader.load(SLF4JServiceProvider.class, loader).iterator().hasNext();
      } catch (LinkageError | ServiceConfigurationError unusable) {
        return false;
      }
    }
  }

  private static final class Slf4j {
    private static final Logger LOGGER = LoggerFactory.getLogger(NAME);

    /** Logs, and tells whether the level is enabled. */
    static boolean log(Level level, String message, @Nullable Throwable cause) {
      if (level == Level.WARNING) {
        LOGGER.warn(message, cause);
        return LOGGER.isWarnEnabled();
      }
      if (level == Level.INFO) {
        LOGGER.info(message, cause);
        return LOGGER.isInfoEnabled();
      }
      LOGGER.debug(message, cause);
      return LOGGER.isDebugEnabled();
    }
  }
}
