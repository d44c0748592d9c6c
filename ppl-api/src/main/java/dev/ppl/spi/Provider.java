package dev.ppl.spi;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Parallel;
import java.util.concurrent.ExecutorService;

/** The implementation behind the static methods of {@link dev.ppl.Ppl}. */
public interface Provider {
  /** Returns this process's own participation, joining or forming an application at first use. */
  Application current();

  /** Implements {@link dev.ppl.Ppl#initialize(ApplicationOptions)}. */
  Application initialize(ApplicationOptions options);

  /** Implements {@link dev.ppl.Ppl#open}. */
  Application open(ApplicationOptions options);

  /** Implements {@link dev.ppl.Ppl#terminate}. */
  void terminate();

  /** Implements {@link dev.ppl.Ppl#terminateWithChildren}. */
  void terminateWithChildren();

  /** Implements {@link dev.ppl.Ppl#checkSignals}. It joins no application. */
  void checkSignals();

  /** Implements {@link Parallel#on}. */
  Parallel parallel(ExecutorService executor, int parallelism);
}
