package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.Spliterators;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Maps with one loop for each window of items, for a {@link Parallel} that has no map of its own.
 */
final class MapByLoops<T extends @Nullable Object, R extends @Nullable Object>
    extends Spliterators.AbstractSpliterator<Result<T, R>> {
  private static final int WINDOW = 1024;

  private final Parallel parallel;
  private final Stream<T> source;
  private final Iterator<T> items;
  private final MapOptions options;
  private final Mapper<? super T, ? extends R> function;
  private final Queue<Result<T, R>> results = new ArrayDeque<>();
  private long done;

  MapByLoops(
      Parallel parallel,
      Stream<T> source,
      MapOptions options,
      Mapper<? super T, ? extends R> function) {
    super(Long.MAX_VALUE, ORDERED);
    if (options.timeout().isPresent()) {
      throw new UnsupportedOperationException(
          parallel.getClass().getName() + " cannot time items out; use a pool or Parallel.on");
    }
    this.parallel = parallel;
    this.source = source;
    this.options = options;
    this.function = requireNonNull(function, "function");
    items = source.iterator();
  }

  @SuppressWarnings("NullAway") // a function may return null
  static <R extends @Nullable Object> R valueOf(Result<?, R> result) {
    if (result.failure() != null) {
      throw new CompletionException(
          "the item " + result.item() + " failed: " + result.failure(), result.failure());
    }
    return result.value();
  }

  Stream<Result<T, R>> stream() {
    return StreamSupport.stream(this, false).onClose(source::close);
  }

  @Override
  public boolean tryAdvance(Consumer<? super Result<T, R>> action) {
    if (results.isEmpty() && items.hasNext()) {
      mapWindow();
    }
    if (results.isEmpty()) {
      return false;
    }
    action.accept(results.remove());
    return true;
  }

  private void mapWindow() {
    List<T> window = new ArrayList<>();
    while (window.size() < WINDOW && items.hasNext()) {
      window.add(items.next());
    }
    List<Attempt<R>> attempts = attempt(window, function);
    for (int i = 0; i < window.size(); i++) {
      results.add(new Result<>(window.get(i), attempts.get(i).value(), attempts.get(i).failure()));
    }
    done += window.size();
    options.onProgress().ifPresent(progress -> progress.accept(done));
  }

  private List<Attempt<R>> attempt(List<T> window, Mapper<? super T, ? extends R> mapper) {
    Loop.Step<List<Attempt<R>>> step =
        (attempts, index) -> {
          try {
            attempts.add(new Attempt<>(mapper.apply(window.get((int) index)), null));
          } catch (Exception e) {
            attempts.add(new Attempt<>(null, e));
          }
          return attempts;
        };
    try {
      return parallel
          .loop(0, window.size())
          .chunk(options.chunk().orElse(1))
          .retries(options.retries())
          .reduce(
              ArrayList::new,
              step,
              (left, right) -> {
                left.addAll(right);
                return left;
              });
    } catch (ExecutionException e) {
      return Collections.nCopies(window.size(), new Attempt<>(null, e.getCause()));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CompletionException(e);
    }
  }

  private record Attempt<R extends @Nullable Object>(@Nullable R value, @Nullable Throwable failure)
      implements Serializable {}
}
