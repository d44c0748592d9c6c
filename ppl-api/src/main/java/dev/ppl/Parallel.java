package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.util.concurrent.ExecutorService;

/** Something that runs parallel loops and cases: a {@link ProcessPool}, or any executor. */
public interface Parallel {
  /**
   * Runs loops and cases on {@code executor}, with up to {@code parallelism} tasks at a time. The
   * tasks are serializable, so the executor may span machines; shared handles do not leave theirs.
   */
  static Parallel on(ExecutorService executor, int parallelism) {
    requireNonNull(executor, "executor");
    Arguments.atLeast("parallelism", parallelism, 1);
    return Ppl.provider().parallel(executor, parallelism);
  }

  /** Returns how many tasks can run at a time. */
  int parallelism();

  /** Describes a loop over {@code from} up to, but not including, {@code toExclusive}. */
  @CheckReturnValue
  Loop loop(long from, long toExclusive);

  /** Returns a new, empty set of cases. */
  @CheckReturnValue
  Cases cases();
}
