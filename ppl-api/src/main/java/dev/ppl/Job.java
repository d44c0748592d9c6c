package dev.ppl;

import java.io.Serializable;
import java.util.concurrent.CompletionException;

/** Work without a result, which can travel to another JVM like a {@link Task}. */
@FunctionalInterface
public interface Job extends Runnable, Serializable {
  /** Does the work. */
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
