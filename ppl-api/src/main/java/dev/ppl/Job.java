package dev.ppl;

import java.io.Serializable;
import java.util.concurrent.CompletionException;

/**
 * Work without a result, which can be sent to another JVM as a {@link Task} can. Unlike a plain
 * {@code Runnable}, it may throw checked exceptions.
 *
 * <pre>{@code
 * Job cleanUp = () -> Files.deleteIfExists(Path.of("scratch.tmp"));
 * pool.run(cleanUp).get();
 * }</pre>
 *
 * @see ProcessPool#run(Job)
 */
@FunctionalInterface
public interface Job extends Runnable, Serializable {
  /**
   * Does the work.
   *
   * @throws Exception if the work fails
   */
  void perform() throws Exception;

  /** Calls {@link #perform()}, wrapping a checked exception in a {@link CompletionException}. */
  @Override
  @SuppressWarnings("FunctionalInterfaceMethodChanged") // lets a job go wherever a Runnable can
  default void run() {
    try {
      perform();
    } catch (RuntimeException e) {
      throw e;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CompletionException(e);
    } catch (Exception e) {
      throw new CompletionException(e);
    }
  }
}
