package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * How a {@link Zone} allocates and grows. Start from one of the four algorithms; {@link
 * #firstFit()} suits any mix of sizes. All sizes are in bytes.
 *
 * <pre>{@code
 * ZoneOptions options = ZoneOptions.quickFit(16).limit(64 << 20).fillOnAllocate((byte) 0);
 * Zone nodes = Ppl.createZone("nodes", options);
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
 */
@CheckReturnValue
public final class ZoneOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private ZoneOptions(Values values) {
    this.values = values;
  }

  /** How a zone finds a free block. */
  public enum Algorithm {
    /** Takes any free block that is large enough; chosen by {@link ZoneOptions#firstFit}. */
    FIRST_FIT,
    /** Keeps a list for each small size; chosen by {@link ZoneOptions#quickFit}. */
    QUICK_FIT,
    /** Keeps lists for the sizes that recur; chosen by {@link ZoneOptions#frequentSizes}. */
    FREQUENT_SIZES,
    /** Has blocks of one size; chosen by {@link ZoneOptions#fixedSize}. */
    FIXED_SIZE
  }

  /**
   * Returns the options for a zone that takes a free block that is large enough, and merges freed
   * neighbours.
   */
  public static ZoneOptions firstFit() {
    return of(Algorithm.FIRST_FIT, 0);
  }

  /**
   * Returns the options for a zone of many small blocks. It keeps freed blocks on lists, one for
   * each multiple of the block size from the {@linkplain #smallestBlockSize(int) smallest block
   * size} on. Other sizes use first fit.
   *
   * @throws IllegalArgumentException if {@code lists} is not from 1 to 128
   */
  public static ZoneOptions quickFit(int lists) {
    Arguments.between("quickFit lists", lists, 1, 128);
    return of(Algorithm.QUICK_FIT, lists);
  }

  /**
   * Returns the options for a zone whose requests mostly have a few sizes that are not known
   * beforehand. It keeps freed blocks on a list for each such size. Other sizes use first fit.
   *
   * @param slots the number of sizes that can have a list
   * @throws IllegalArgumentException if {@code slots} is not from 1 to 16
   */
  public static ZoneOptions frequentSizes(int slots) {
    Arguments.between("frequentSizes slots", slots, 1, 16);
    return of(Algorithm.FREQUENT_SIZES, slots);
  }

  /**
   * Returns the options for a zone that takes requests of exactly one size.
   *
   * @throws IllegalArgumentException if {@code bytes} is less than 1
   */
  public static ZoneOptions fixedSize(int bytes) {
    Arguments.atLeast("fixedSize in bytes", bytes, 1);
    return of(Algorithm.FIXED_SIZE, bytes);
  }

  private static ZoneOptions of(Algorithm algorithm, int argument) {
    Values values = new Values();
    values.algorithm = algorithm;
    values.algorithmArgument = argument;
    return new ZoneOptions(values);
  }

  /** Returns the algorithm. */
  public Algorithm algorithm() {
    return values.algorithm;
  }

  /** Returns the algorithm's lists, slots or fixed size; 0 for first fit. */
  public int algorithmArgument() {
    return values.algorithmArgument;
  }

  /**
   * Sets the space reserved at creation, by default 0.
   *
   * @throws IllegalArgumentException if {@code bytes} is negative, or more than the limit
   */
  public ZoneOptions initialSize(long bytes) {
    Arguments.atLeast("initialSize", bytes, 0);
    checkWithinLimit(bytes, values.limit);
    Values changed = values.copy();
    changed.initialSize = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the space reserved at creation. */
  public long initialSize() {
    return values.initialSize;
  }

  /**
   * Sets the least by which the zone grows, by default 8192.
   *
   * @throws IllegalArgumentException if {@code bytes} is less than 1
   */
  public ZoneOptions extendSize(long bytes) {
    Arguments.atLeast("extendSize", bytes, 1);
    Values changed = values.copy();
    changed.extendSize = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the least by which the zone grows. */
  public long extendSize() {
    return values.extendSize;
  }

  /**
   * Bounds the zone's space, its bookkeeping included. The default, 0, leaves only the file
   * system's bound.
   *
   * @throws IllegalArgumentException if {@code bytes} is negative, or is neither 0 nor at least the
   *     initial size
   */
  public ZoneOptions limit(long bytes) {
    Arguments.atLeast("limit", bytes, 0);
    checkWithinLimit(values.initialSize, bytes);
    Values changed = values.copy();
    changed.limit = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the limit, if there is one. */
  public OptionalLong limit() {
    return values.limit == 0 ? OptionalLong.empty() : OptionalLong.of(values.limit);
  }

  /**
   * Rounds each request up to a multiple of this size, by default 8.
   *
   * @throws IllegalArgumentException if {@code bytes} is not a power of 2 from 8 to 512
   */
  public ZoneOptions blockSize(int bytes) {
    Arguments.powerOfTwo("blockSize", bytes, 8, 512);
    Values changed = values.copy();
    changed.blockSize = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the unit to which requests are rounded up. */
  public int blockSize() {
    return values.blockSize;
  }

  /**
   * Sets the smallest size that has a quick-fit list, by default the block size.
   *
   * @throws IllegalArgumentException if {@code bytes} is less than 1
   */
  public ZoneOptions smallestBlockSize(int bytes) {
    Arguments.atLeast("smallestBlockSize", bytes, 1);
    Values changed = values.copy();
    changed.smallestBlockSize = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the smallest size that has a quick-fit list. */
  public int smallestBlockSize() {
    return values.smallestBlockSize == 0 ? values.blockSize : values.smallestBlockSize;
  }

  /**
   * Aligns each block to a multiple of this size, by default 8.
   *
   * @throws IllegalArgumentException if {@code bytes} is not a power of 2 from 4 to 512
   */
  public ZoneOptions alignment(int bytes) {
    Arguments.powerOfTwo("alignment", bytes, 4, 512);
    Values changed = values.copy();
    changed.alignment = bytes;
    return new ZoneOptions(changed);
  }

  /** Returns the alignment of blocks. */
  public int alignment() {
    return values.alignment;
  }

  /** Fills each block with this byte when it is allocated. */
  public ZoneOptions fillOnAllocate(byte value) {
    Values changed = values.copy();
    changed.fillOnAllocate = value;
    return new ZoneOptions(changed);
  }

  /** Returns the byte for allocated blocks, if any. */
  public Optional<Byte> fillOnAllocate() {
    return Optional.ofNullable(values.fillOnAllocate);
  }

  /** Fills each block with this byte when it is freed. */
  public ZoneOptions fillOnFree(byte value) {
    Values changed = values.copy();
    changed.fillOnFree = value;
    return new ZoneOptions(changed);
  }

  /** Returns the byte for freed blocks, if any. */
  public Optional<Byte> fillOnFree() {
    return Optional.ofNullable(values.fillOnFree);
  }

  private static void checkWithinLimit(long initialSize, long limit) {
    if (limit != 0 && initialSize > limit) {
      throw new IllegalArgumentException(
          "initialSize " + initialSize + " exceeds limit " + limit + "; raise the limit");
    }
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    Algorithm algorithm = Algorithm.FIRST_FIT;
    int algorithmArgument;
    long initialSize;
    long extendSize = 8192;
    long limit;
    int blockSize = 8;
    int smallestBlockSize;
    int alignment = 8;
    @Nullable Byte fillOnAllocate;
    @Nullable Byte fillOnFree;

    Values copy() {
      Values copy = new Values();
      copy.algorithm = algorithm;
      copy.algorithmArgument = algorithmArgument;
      copy.initialSize = initialSize;
      copy.extendSize = extendSize;
      copy.limit = limit;
      copy.blockSize = blockSize;
      copy.smallestBlockSize = smallestBlockSize;
      copy.alignment = alignment;
      copy.fillOnAllocate = fillOnAllocate;
      copy.fillOnFree = fillOnFree;
      return copy;
    }
  }
}
