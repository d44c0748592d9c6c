package dev.ppl;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.concurrent.ExecutionException;

/** Named jobs that run in parallel, each as soon as those it waits for are done. */
public interface Cases {
  /** Adds a case and returns this object. It may wait for cases that are added later. */
  @CanIgnoreReturnValue
  Cases add(String name, Job job, String... waitingFor);

  /**
   * Runs the cases. One that waits for a failed case is skipped; the others run.
   *
   * @throws IllegalArgumentException for an unknown name or a cycle, before anything runs
   * @throws ExecutionException with the first failure as its cause and any others suppressed
   */
  void run() throws InterruptedException, ExecutionException;
}
