package dev.ppl.core.testing;

import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** A blocking call on a thread of its own. */
public final class Call<T> {
  public interface Action {
    void run() throws Exception;
  }

  private final FutureTask<T> task;
  private final Thread thread;

  private Call(Callable<T> work) {
    task = new FutureTask<>(work);
    thread = new Thread(task, "test-call");
    thread.setDaemon(true);
    thread.start();
  }

  public static <T> Call<T> of(Callable<T> work) {
    return new Call<>(work);
  }

  public static Call<Void> run(Action action) {
    return new Call<>(
        () -> {
          action.run();
          return null;
        });
  }

  /** Returns once the thread sleeps in the library. */
  public Call<T> asleep() throws Exception {
    Await.until(
        () -> {
          if (task.isDone()) {
            throw new AssertionError("the call did not block, and gave " + result());
          }
          return Arrays.stream(thread.getStackTrace())
              .anyMatch(
                  frame ->
                      frame.getClassName().equals("dev.ppl.core.wait.Wait")
                          && frame.getMethodName().equals("sleep"));
        });
    return this;
  }

  public boolean isDone() {
    return task.isDone();
  }

  public void interrupt() {
    thread.interrupt();
  }

  /** Returns what the call returned, or throws what it threw. */
  public T result() throws Exception {
    return result(Await.LIMIT.toSeconds());
  }

  /** For work whose own waits have limits. */
  public T resultWithoutLimit() throws Exception {
    return result(Long.MAX_VALUE);
  }

  private T result(long seconds) throws Exception {
    try {
      return task.get(seconds, TimeUnit.SECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Exception failure) {
        throw failure;
      }
      throw (Error) e.getCause();
    }
  }
}
