package dev.ppl;

/**
 * A handle on a shared array of floats, from {@link Application#createFloats}. The array goes when
 * its last handle has been closed or that handle's participant has departed.
 */
public interface SharedFloats extends FloatArray, AutoCloseable {
  /**
   * Closes this handle; later use of it or its slices is {@code CLOSED}. Idempotent. A deserialized
   * copy does not keep the array alive, and closing it does nothing.
   */
  @Override
  void close();
}
