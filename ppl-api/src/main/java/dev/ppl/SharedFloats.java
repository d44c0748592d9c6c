package dev.ppl;

/**
 * A handle on a shared array of {@code float} values, from {@link Application#createFloats}. The
 * array is removed when its last handle has been closed. A deserialized copy does not count, so
 * keep the original open until the tasks that captured it have finished.
 *
 * <pre>{@code
 * try (ProcessPool pool = Ppl.createPool();
 *     SharedFloats squares = Ppl.createFloats("squares", 1000)) {
 *   pool.loop(0, squares.length()).forEach(i -> squares.set(i, i * i));
 *   System.out.println(squares.get(12));
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> The rules are those of {@link FloatArray}.
 *
 * <p><b>After a death.</b> The dead participant's handles are closed. The values are as it left
 * them.
 */
public interface SharedFloats extends FloatArray, AutoCloseable {
  /**
   * Closes this handle. Later use of it or its slices fails with {@link Status#CLOSED}. Closing it
   * again, or closing a deserialized copy, does nothing.
   */
  @Override
  void close();
}
