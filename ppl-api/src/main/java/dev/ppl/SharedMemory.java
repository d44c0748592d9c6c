package dev.ppl;

/**
 * A handle on a <i>section</i>: a named range of bytes that participants share. For numbers of one
 * type, an array such as {@link SharedDoubles} is simpler.
 *
 * <pre>{@code
 * try (SharedMemory counters = Ppl.createSharedMemory("counters", 4096)) {
 *   long ticket = counters.getAndAddLong(0, 1); // unique among all participants
 * }
 * }</pre>
 *
 * <p>Each {@code createSharedMemory} returns a handle that is closed on its own, and never by the
 * garbage collector. The section is removed when its last handle has been closed. A deserialized
 * handle does not count, so keep the original open until the tasks that captured it have finished.
 *
 * <p><b>Memory consistency.</b> The rules are those of {@link Memory}.
 *
 * <p><b>After a death.</b> The dead participant's handles are closed. The bytes are as it left
 * them.
 *
 * @see Application#createSharedMemory(String, long, MemoryOptions)
 */
public interface SharedMemory extends Memory, AutoCloseable {
  /** Returns the section's name. */
  String name();

  /** Tells whether the call that returned this handle created the section. */
  boolean created();

  /**
   * Writes the section to its {@linkplain MemoryOptions#file(Path) file}, and returns when the
   * bytes are on disk. Without a file it does nothing.
   *
   * @throws PplException with {@link Status#IO_ERROR} if the file cannot be written
   */
  void flush();

  /**
   * Writes a range of bytes to the section's file, as {@link #flush()} does for all of them.
   *
   * @throws IndexOutOfBoundsException if the range is not within the section
   * @throws PplException with {@link Status#IO_ERROR} if the file cannot be written
   */
  void flush(long offset, long length);

  /**
   * Closes this handle. Later use of it, or of its slices and arrays, fails with {@link
   * Status#CLOSED}. Neither a thread that races with the close nor a {@code ByteBuffer} taken
   * earlier can crash the JVM. Closing it again does nothing.
   *
   * @throws PplException with {@link Status#IO_ERROR} if the flush for {@link
   *     MemoryOptions#flushOnClose()} fails; the handle is closed all the same
   */
  @Override
  void close();
}
