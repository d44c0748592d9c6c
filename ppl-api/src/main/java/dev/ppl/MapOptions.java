package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * How {@link Parallel#map(java.util.stream.Stream, MapOptions, Mapper)} and {@link Parallel#tryMap}
 * run their items.
 *
 * <pre>{@code
 * MapOptions options = MapOptions.defaults().unordered().timeout(Duration.ofSeconds(10));
 * pool.map(Stream.of("a.txt", "b.txt"), options, name -> Files.size(Path.of(name)))
 *     .forEach(System.out::println);
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
 */
@CheckReturnValue
public final class MapOptions {
  /** Never changed once it is here. */
  private final Values values;

  private MapOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for results in order, with one attempt at each item and no time limit. */
  public static MapOptions defaults() {
    return new MapOptions(new Values());
  }

  /**
   * Sends items to a worker in <i>batches</i> of this many. By default the number follows their
   * measured cost, and is 1 for slow items.
   *
   * @throws IllegalArgumentException if {@code items} is less than 1
   */
  public MapOptions chunk(int items) {
    Arguments.atLeast("chunk", items, 1);
    Values changed = values.copy();
    changed.chunk = items;
    return new MapOptions(changed);
  }

  /** Returns the number of items in a batch, if it is fixed. */
  public OptionalInt chunk() {
    return values.chunk == 0 ? OptionalInt.empty() : OptionalInt.of(values.chunk);
  }

  /** Hands back results as they finish, so that a slow item holds up no other. */
  public MapOptions unordered() {
    Values changed = values.copy();
    changed.unordered = true;
    return new MapOptions(changed);
  }

  /** Tells whether results come as they finish. */
  public boolean isUnordered() {
    return values.unordered;
  }

  /**
   * Fails an item with a {@link TimeoutException} this long after its start. A pool replaces the
   * worker. Another executor can only interrupt the item, which fails once it has returned.
   *
   * @throws IllegalArgumentException if the time-out is not positive
   */
  public MapOptions timeout(Duration perItem) {
    Values changed = values.copy();
    changed.timeout = Arguments.positive("an item's timeout", perItem);
    return new MapOptions(changed);
  }

  /** Returns the time limit for each item, if any. */
  public Optional<Duration> timeout() {
    return Optional.ofNullable(values.timeout);
  }

  /**
   * Reruns an item up to this many times after its worker's death, by default never. An item that
   * throws or times out is not rerun.
   *
   * @throws IllegalArgumentException if {@code count} is negative
   */
  public MapOptions retries(int count) {
    Arguments.atLeast("retries", count, 0);
    Values changed = values.copy();
    changed.retries = count;
    return new MapOptions(changed);
  }

  /** Returns how often an item may be rerun. */
  public int retries() {
    return values.retries;
  }

  /** Reports the number of finished items as it grows, on the thread that consumes the stream. */
  public MapOptions onProgress(LongConsumer itemsDone) {
    Values changed = values.copy();
    changed.progress = requireNonNull(itemsDone, "itemsDone");
    return new MapOptions(changed);
  }

  /** Returns who is told of progress, if anyone. */
  public Optional<LongConsumer> onProgress() {
    return Optional.ofNullable(values.progress);
  }

  private static final class Values {
    int chunk;
    boolean unordered;
    @Nullable Duration timeout;
    int retries;
    @Nullable LongConsumer progress;

    Values copy() {
      Values copy = new Values();
      copy.chunk = chunk;
      copy.unordered = unordered;
      copy.timeout = timeout;
      copy.retries = retries;
      copy.progress = progress;
      return copy;
    }
  }
}
