package dev.ppl;

import org.jspecify.annotations.Nullable;

/**
 * The outcome of one item of {@link Parallel#tryMap}. Test {@code failure} and not {@code value},
 * since a function may return null.
 *
 * <pre>{@code
 * pool.tryMap(Stream.of("1", "two"), MapOptions.defaults(), text -> Integer.parseInt(text))
 *     .filter(result -> result.failure() != null)
 *     .forEach(result -> System.err.println(result.item() + ": " + result.failure()));
 * }</pre>
 *
 * @param <T> the type of the item
 * @param <R> the type of the value
 * @param item the item itself, not a copy
 * @param value what the function returned, or null if it failed
 * @param failure what the function threw or what kept it from finishing, or null if it returned
 */
public record Result<T extends @Nullable Object, R extends @Nullable Object>(
    T item, @Nullable R value, @Nullable Throwable failure) {}
