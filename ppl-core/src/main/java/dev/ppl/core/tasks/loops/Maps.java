package dev.ppl.core.tasks.loops;

import dev.ppl.MapOptions;
import dev.ppl.Mapper;
import dev.ppl.Result;
import dev.ppl.core.tasks.wire.SegmentedList;
import java.util.Collection;
import java.util.List;
import java.util.Spliterator;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** The forms in which a map hands back what a {@link MapCursor} finds. */
final class Maps {
  private Maps() {}

  static <T extends @Nullable Object, R extends @Nullable Object> List<R> toList(
      Engine engine, Collection<T> items, Mapper<? super T, ? extends R> function)
      throws InterruptedException, ExecutionException {
    List<R> results = SegmentedList.orArrayList(items.size());
    try (Engine.Hold unused = engine.hold();
        MapCursor<T, R> cursor =
            new MapCursor<>(
                engine,
                items.iterator(),
                MapOptions.defaults(),
                function,
                MapCursor.OnFailure.THROW_AT_ONCE)) {
      boolean more = true;
      while (more) {
        more = cursor.advanceInto(results);
      }
    }
    return results;
  }

  static <T extends @Nullable Object, R extends @Nullable Object> Stream<R> values(
      Engine engine, Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    MapCursor.OnFailure onFailure =
        options.isUnordered()
            ? MapCursor.OnFailure.THROW_AT_ONCE
            : MapCursor.OnFailure.THROW_IN_TURN;
    MapCursor<T, R> cursor =
        new MapCursor<>(engine, items.iterator(), options, function, onFailure);
    return stream(engine, cursor, cursor::value, options).onClose(items::close);
  }

  static <T extends @Nullable Object, R extends @Nullable Object> Stream<Result<T, R>> results(
      Engine engine, Stream<T> items, MapOptions options, Mapper<? super T, ? extends R> function) {
    MapCursor<T, R> cursor =
        new MapCursor<>(engine, items.iterator(), options, function, MapCursor.OnFailure.GO_ON);
    return stream(engine, cursor, cursor::result, options).onClose(items::close);
  }

  private static <E extends @Nullable Object> Stream<E> stream(
      Engine engine, MapCursor<?, ?> cursor, Supplier<E> current, MapOptions options) {
    return StreamSupport.stream(
            new CursorSpliterator<>(
                engine, cursor, current, options.isUnordered() ? 0 : Spliterator.ORDERED),
            false)
        .onClose(cursor::close);
  }

  private record CursorSpliterator<E extends @Nullable Object>(
      Engine engine, MapCursor<?, ?> cursor, Supplier<E> current, int characteristics)
      implements Spliterator<E> {
    @Override
    public boolean tryAdvance(Consumer<? super E> action) {
      try {
        if (!cursor.advance()) {
          return false;
        }
      } catch (ExecutionException e) {
        throw new CompletionException(e.getMessage(), e.getCause());
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new CompletionException(e);
      }
      action.accept(current.get());
      return true;
    }

    /**
     * Only this method takes a hold. After {@link #tryAdvance} the stream may be abandoned, and a
     * hold would then block the pool's shutdown for ever.
     */
    @Override
    public void forEachRemaining(Consumer<? super E> action) {
      try (Engine.Hold unused = engine.hold();
          MapCursor<?, ?> unusedCursor = cursor) {
        boolean more = true;
        while (more) {
          more = tryAdvance(action);
        }
      }
    }

    /** Splitting would read ahead without bound. */
    @Override
    public @Nullable Spliterator<E> trySplit() {
      return null;
    }

    @Override
    public long estimateSize() {
      return Long.MAX_VALUE;
    }
  }
}
