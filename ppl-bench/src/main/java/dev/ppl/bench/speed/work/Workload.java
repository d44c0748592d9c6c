package dev.ppl.bench.speed.work;

import dev.ppl.Application;

/**
 * One worker's part in an operation. Each kind has a public constructor that takes a {@link Setup}.
 */
public interface Workload {
  /**
   * What a worker is told at its start.
   *
   * @param size a number whose meaning is the workload's own
   */
  record Setup(Application application, int workers, int size) {
    boolean isLeader() {
      return application.index() == 0;
    }
  }

  /** A workload whose single operations are worth timing. */
  interface RoundTrip extends Workload {}

  /** Does the operation a number of times. */
  void run(long times) throws Exception;

  /** Returns the value of a round that took some time, for workloads that measure it themselves. */
  default double value(double nanosPerOperation) {
    return nanosPerOperation;
  }

  /** Tells whether the worker thread's heap allocation measures the operation, and is reported. */
  default boolean allocationCounts() {
    return true;
  }

  /** Returns how many operations warm up as well as a round of them would. */
  default long warmUp(long times) {
    return times;
  }
}
