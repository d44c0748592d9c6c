package dev.ppl;

import java.io.Serializable;

/**
 * A heap in shared memory, from which participants allocate and free blocks of bytes. A block is
 * known by a {@code long} <i>reference</i> that is valid in every participant, so it can be stored
 * in shared memory or passed through a {@link WorkQueue}. Anyone may free it. The zone grows on
 * demand.
 *
 * <pre>{@code
 * Zone zone = Ppl.createZone("records", ZoneOptions.firstFit());
 * long reference = zone.allocate(64);
 * zone.block(reference).setLong(0, 42);
 * zone.free(reference);
 * }</pre>
 *
 * <p><b>Memory consistency.</b> A zone does not order the reads and writes of a live block. Pass
 * the reference through something that does, such as a queue or a lock. Freeing a block
 * <i>happens-before</i> an allocation that reuses its space.
 *
 * <p><b>After a death.</b> An unfinished {@code allocate} or {@code free} has happened whole or not
 * at all. The dead participant's blocks stay allocated, so record who owns them if they must be
 * reclaimed.
 *
 * @see Application#createZone
 */
public interface Zone extends Element {
  /**
   * Allocates a block. Its contents are undefined unless the zone has {@link
   * ZoneOptions#fillOnAllocate(byte)}.
   *
   * @param bytes the least size, which is rounded up to the {@linkplain ZoneOptions#blockSize(int)
   *     block size}
   * @return the block's reference, which is never 0
   * @throws IllegalArgumentException if {@code bytes} is less than 1, or is not the one size of a
   *     fixed-size zone
   * @throws PplException with {@link Status#INSUFFICIENT_MEMORY} if the zone is at its limit, or
   *     the file system is full
   */
  long allocate(long bytes);

  /**
   * Returns a view of a block's bytes. The view does not notice when the block is freed, and must
   * not be used after that.
   *
   * @throws PplException with {@link Status#BAD_BLOCK} if the reference is not that of a live block
   *     of this zone
   */
  Memory block(long reference);

  /**
   * Frees a block, whoever allocated it.
   *
   * @throws PplException with {@link Status#BAD_BLOCK} if the reference is not that of a live block
   *     of this zone, as when it has been freed already
   */
  void free(long reference);

  /** Frees every block. */
  void reset();

  /**
   * Checks the zone's bookkeeping. With {@link ZoneOptions#fillOnFree(byte)} it also reads all free
   * space, to find a write into a freed block.
   *
   * @throws PplException with {@link Status#BAD_ZONE} if it finds damage
   */
  void verify();

  /** Returns the zone's counts of blocks and bytes at this moment. */
  State read();

  /**
   * Returns a few lines of text about the zone's settings and use, for people to read.
   *
   * @throws PplException with {@link Status#BAD_ZONE} if {@link #verify()} would find damage
   */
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
