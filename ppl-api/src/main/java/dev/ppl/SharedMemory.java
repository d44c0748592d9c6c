package dev.ppl;

/**
 * A handle on a named section. Each handle is closed on its own, never by the garbage collector.
 * The section goes when the last one has been closed or its participant has departed.
 */
public interface SharedMemory extends Memory, AutoCloseable {
  /** Returns the section's name. */
  String name();

  /** Tells whether the call that returned this handle created the section. */
  boolean created();

  /** Returns when the section's file is whole on disk. Without a file it does nothing. */
  void flush();

  /** Like {@link #flush()} for a range of bytes. */
  void flush(long offset, long length);

  /**
   * Closes this handle; later use of it or its views is {@code CLOSED}. A racing thread, or a
   * {@code ByteBuffer} taken earlier, never crashes the JVM. Idempotent.
   */
  @Override
  void close();
}
