package dev.ppl;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;

/**
 * Named jobs that run in parallel, each as soon as the jobs that it waits for are done: a small
 * task graph.
 *
 * <pre>{@code
 * pool.cases()
 *     .add("mesh", () -> System.out.println("meshing"))
 *     .add("loads", () -> System.out.println("reading the loads"))
 *     .add("solve", () -> System.out.println("solving"), "mesh", "loads")
 *     .run();
 * }</pre>
 *
 * <p><b>Memory consistency.</b> What a case does <i>happens-before</i> the cases that wait for it,
 * and the normal return from {@link #run}.
 *
 * <p><b>After a death.</b> A case whose worker dies fails with {@link Status#WORKER_DIED}, and is
 * not rerun.
 *
 * @see Parallel#cases()
 */
public interface Cases {
  /**
   * Adds a case.
   *
   * @param waitingFor the names of the cases that must succeed first, which may be added later
   * @return this object
   * @throws IllegalArgumentException if there is already a case of this name
   */
  @CanIgnoreReturnValue
  Cases add(String name, Job job, String... waitingFor);

  /**
   * Runs the cases added so far, and waits for them. One that waits for a failed case is skipped,
   * and the others run.
   *
   * @throws InterruptedException if the thread is interrupted; the running cases are cancelled
   * @throws ExecutionException if any case fails. The first failure is the cause, the others are
   *     suppressed, and the message names the failed and skipped cases
   * @throws IllegalArgumentException if a case waits for an unknown name, or the cases wait in a
   *     cycle; nothing has run
   * @throws RejectedExecutionException if the pool or executor is shut down
   */
  void run() throws InterruptedException, ExecutionException;
}
