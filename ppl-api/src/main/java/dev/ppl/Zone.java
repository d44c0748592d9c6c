package dev.ppl;

import java.io.Serializable;

/**
 * A heap in shared memory. A block's reference is valid in every participant, anyone may free it,
 * and it outlives its allocator.
 */
public interface Zone extends Element {
  /**
   * Allocates a block and returns its reference. Its size is {@code bytes} rounded up to the
   * {@linkplain ZoneOptions#blockSize(int) block size}. A fixed-size zone takes only its one size.
   *
   * @throws PplException {@code INSUFFICIENT_MEMORY} at the zone's limit or on a full file system
   */
  long allocate(long bytes);

  /** Returns a block's bytes. A freed or foreign reference is {@code BAD_BLOCK}. */
  Memory block(long reference);

  /** Frees a block. A freed or foreign reference is {@code BAD_BLOCK}. */
  void free(long reference);

  /** Frees every block. */
  void reset();

  /**
   * Checks the zone's bookkeeping, and reports damage as {@code BAD_ZONE}. With {@link
   * ZoneOptions#fillOnFree} it also reads all free space, and reports a write into a freed block.
   */
  void verify();

  /** Returns a snapshot. */
  State read();

  /** Returns a description for people. */
  String show();

  /**
   * A zone at one moment.
   *
   * @param blocks the allocated blocks
   * @param usedBytes the bytes in those blocks
   * @param reservedBytes the bytes taken from the file system
   */
  record State(long blocks, long usedBytes, long reservedBytes) implements Serializable {}
}
