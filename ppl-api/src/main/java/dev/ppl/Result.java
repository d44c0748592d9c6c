package dev.ppl;

import org.jspecify.annotations.Nullable;

/**
 * What {@link Parallel#tryMap} made of one item.
 *
 * @param <T> the type of the item
 * @param <R> the type of the value
 * @param item the item itself, not a copy
 * @param value what the function returned, or null if it failed
 * @param failure what the function threw or what kept it from finishing, or null if it returned
 */
public record Result<T extends @Nullable Object, R extends @Nullable Object>(
    T item, @Nullable R value, @Nullable Throwable failure) {}
