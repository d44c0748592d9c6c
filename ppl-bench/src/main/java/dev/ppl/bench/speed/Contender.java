package dev.ppl.bench.speed;

import dev.ppl.bench.speed.report.Sample;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The library or a peer, set up for one row. Its processes sleep between its rounds. */
interface Contender extends AutoCloseable {
  /** Starts a contender. */
  interface Factory {
    /** Returns empty if what it needs is not installed. */
    Optional<Contender> start(BenchContext context) throws Exception;
  }

  Sample round() throws Exception;

  /** Returns the median, 99th and 99.9th percentile of single round trips, if it can tell. */
  default List<Long> percentiles() throws IOException {
    return List.of();
  }

  @Override
  default void close() {}
}
