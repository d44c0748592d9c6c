package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.NotSerializableException;
import java.lang.reflect.InvocationTargetException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says why a value cannot be sent or read back, and what the program can do about it. */
final class WireErrors {
  private static final String CONCURRENT = "java.util.concurrent.";

  private WireErrors() {}

  static PplException unwritable(String what, @Nullable Object value, Throwable thrown) {
    Throwable cause = unwrap(thrown);
    if (cause instanceof Message.TooLargeException) {
      return new PplException(
          Status.LIMIT_EXCEEDED,
          what + " takes more than 256 MiB; put the data in shared memory and pass its handle");
    }
    String reason = cause.toString();
    if (cause instanceof NotSerializableException) {
      String offendingClass = String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
      String rootClass = value == null ? "" : value.getClass().getName();
      reason = offendingClass + " is not Serializable; " + remedy(rootClass, offendingClass);
    }
    return new PplException(
        Status.NOT_SERIALIZABLE, "cannot serialize " + what + ": " + reason, cause);
  }

  static PplException unreadable(String what, Throwable thrown) {
    Throwable cause = unwrap(thrown);
    String remedy = "both JVMs need the same classes, and each must be able to deserialize";
    if (cause instanceof ClassNotFoundException || cause instanceof NoClassDefFoundError) {
      remedy =
          String.valueOf(cause.getMessage()).contains("$JShell$")
              ? "workers cannot load classes that were typed into JShell; compile the task's code, and put it on JShell's class path"
              : "both JVMs need the same classes. Workers cannot load those that exist only in the program's memory, as a script's do; compile them, and put them on the class path";
    }
    return new PplException(
        Status.NOT_SERIALIZABLE, "cannot read back " + what + ": " + cause + "; " + remedy, cause);
  }

  private static Throwable unwrap(Throwable thrown) {
    Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : null;
    if (cause instanceof OutOfMemoryError noRoom) {
      throw noRoom;
    }
    return cause != null ? cause : thrown;
  }

  private static String remedy(String rootClass, String offendingClass) {
    if (rootClass.startsWith(CONCURRENT + "CompletableFuture$")) {
      return "the Async methods of CompletableFuture cannot use a pool; pool.call(task) and pool.submit(task) return a CompletableFuture, and thenCompose(x -> pool.call(...)) chains one";
    } else if (rootClass.startsWith(CONCURRENT + "ExecutorCompletionService$")) {
      return "an ExecutorCompletionService cannot use a pool; pool.group() hands back results as they finish";
    } else if (rootClass.startsWith(CONCURRENT) && rootClass.contains("Task")) {
      return "a future stays in the JVM that made it; pass the task itself to pool.call or pool.submit";
    } else if (rootClass.startsWith(CONCURRENT + "Executors$")) {
      return "the wrappers of Executors cannot use a pool; pass the task itself to pool.call or pool.run";
    } else if (offendingClass.startsWith("java.util.stream.")
        && offendingClass.contains("Pipeline")) {
      return "a stream stays in the JVM that made it; pass its toList(), or hand it to pool.map";
    } else if (offendingClass.contains("$$Lambda")) {
      return isJdkClass(offendingClass)
          ? "the JDK made this lambda, as for Comparator.comparing or Function.identity; create it where it is used"
          : "declare the lambda as a dev.ppl.Task or Job, as pool.run and pool.call do for one written in the call, or cast it to (its type & Serializable)";
    } else if (offendingClass.startsWith("dev.ppl.core.tasks.")) {
      return "a pool, loop or actor stays in the JVM that made it, so let the task create its own";
    } else if (offendingClass.startsWith("dev.ppl.core.departure.")
        || offendingClass.startsWith("dev.ppl.core.application.")) {
      return "a participant or an application stays in the JVM that has it; pass its index, PID or name";
    } else if (isJdkClass(offendingClass)) {
      return "create the object where it is used, pass what it is made from, or give the pool a PoolOptions.codec for it";
    }
    return "implement Serializable, make it a record, mark the field transient, give the pool a PoolOptions.codec for it, or create the object where it is used"
        + " (a lambda that uses an instance field or method captures all of this)";
  }

  private static boolean isJdkClass(String className) {
    return Stream.of("java.", "javax.", "jdk.", "sun.", "com.sun.").anyMatch(className::startsWith);
  }
}
