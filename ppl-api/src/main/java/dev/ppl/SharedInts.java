package dev.ppl;

/**
 * A handle on a shared array of ints, from {@link Application#createInts}. The array goes when its
 * last handle has been closed or that handle's participant has departed.
 */
public interface SharedInts extends IntArray, AutoCloseable {
  /**
   * Closes this handle; later use of it or its slices is {@code CLOSED}. Idempotent. A deserialized
   * copy does not keep the array alive, and closing it does nothing.
   */
  @Override
  void close();
}
