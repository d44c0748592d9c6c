package dev.ppl;

/**
 * A standing request for triggers, made by {@link EventSource#subscribe}. It ends when it is closed
 * or its participant departs.
 *
 * <pre>{@code
 * try (Subscription exits = Ppl.abnormalExit().subscribe(System.err::println)) {
 *   compute();
 * }
 * }</pre>
 */
public interface Subscription extends AutoCloseable {
  /**
   * Ends the subscription. Callbacks for triggers that it has already been granted may still run.
   * Closing it again does nothing.
   */
  @Override
  void close();
}
