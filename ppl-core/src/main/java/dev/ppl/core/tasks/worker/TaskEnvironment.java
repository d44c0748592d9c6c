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

/**
 * The worker's state that a task may change, and that is reset for the next: the context class
 * loader, interrupts, signals and pending output.
 */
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
   * Raises the signals and clears the interrupt that arrived between tasks. Only the initializer
   * can have enabled such a signal.
   */
  void beforeTask() {
    try {
      ThreadWaitState.checkSignals();
    } catch (RuntimeException meantForNoTask) {
      // No task was running, so there is nothing for the exception to fail.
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
