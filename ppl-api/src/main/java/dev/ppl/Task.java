package dev.ppl;

import java.io.Serializable;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Work with a result, which can be sent to another JVM. What a lambda captures is copied in, and
 * the result is copied out; handles are shared. A lambda that uses an instance field or method
 * captures all of {@code this}, so copy the field to a local variable first.
 *
 * <pre>{@code
 * String name = "report.txt";
 * Task<Long> size = () -> Files.size(Path.of(name));
 * long bytes = pool.call(size).get();
 * }</pre>
 *
 * @param <T> the type of the result
 * @see ProcessPool#call(Task)
 */
@FunctionalInterface
public interface Task<T extends @Nullable Object> extends Callable<T>, Serializable {}
