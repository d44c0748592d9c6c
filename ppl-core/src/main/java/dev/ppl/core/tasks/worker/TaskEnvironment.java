package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.event.EnabledByTask;
import dev.ppl.core.tasks.logs.LineOutput;
import dev.ppl.core.tasks.logs.LogSender;
import dev.ppl.core.tasks.wire.Wire;
import dev.ppl.core.wait.ThreadWaitState;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a task finds around it in a worker, and must not leave changed for the next. */
final class TaskEnvironment {
  private final Thread thread = Thread.currentThread();
  private final ClassLoader loader = Wire.contextLoader();
  private final LineOutput out = new LineOutput(System.out);
  private final LineOutput err = new LineOutput(System.err);
  private final @Nullable LogSender logs;

  TaskEnvironment(boolean outputPiped, @Nullable LogSender logs) {
    this.logs = logs;
    System.setOut(
        new PrintStream(
            out, false, outputPiped ? StandardCharsets.UTF_8 : LineOutput.charsetOf("stdout")));
    System.setErr(
        new PrintStream(
            err, false, outputPiped ? StandardCharsets.UTF_8 : LineOutput.charsetOf("stderr")));
  }

  ClassLoader loader() {
    return loader;
  }

  void setLogContext(List<?> context) {
    requireNonNull(logs).beginTask(context);
  }

  /**
   * Deals with what has reached this thread while it had no task. Only the initializer can have
   * asked for it.
   */
  void beforeTask() {
    try {
      ThreadWaitState.checkSignals();
    } catch (RuntimeException meantForNoTask) {
      // As a handler that throws in an idle thread has nothing to end.
    }
    Thread.interrupted();
  }

  /** Runs after each task, chunk and item. */
  void afterStep() {
    EnabledByTask.cancelAll();
    Thread.interrupted();
  }

  void afterTask() {
    afterStep();
    if (!loader.equals(thread.getContextClassLoader())) {
      thread.setContextClassLoader(loader);
    }
    out.flush();
    err.flush();
  }

  void flushForExit() {
    out.flushForExit();
    err.flushForExit();
  }
}
