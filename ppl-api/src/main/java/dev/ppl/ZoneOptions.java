package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * How a zone allocates and grows. All sizes are in bytes. Immutable: each setter checks its
 * argument and returns a changed copy.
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
    /** See {@link ZoneOptions#firstFit}. */
    FIRST_FIT,
    /** See {@link ZoneOptions#quickFit}. */
    QUICK_FIT,
    /** See {@link ZoneOptions#frequentSizes}. */
    FREQUENT_SIZES,
    /** See {@link ZoneOptions#fixedSize}. */
    FIXED_SIZE
  }

  /** Takes a free block that is large enough, and merges freed neighbours. */
  public static ZoneOptions firstFit() {
    return of(Algorithm.FIRST_FIT, 0);
  }

  /**
   * Keeps freed blocks on 1 to 128 lists, one for each multiple of the block size from the smallest
   * block size on. Other sizes use first fit.
   */
  public static ZoneOptions quickFit(int lists) {
    Arguments.between("quickFit lists", lists, 1, 128);
    return of(Algorithm.QUICK_FIT, lists);
  }

  /**
   * Keeps freed blocks on lists for 1 to 16 sizes that are in frequent use. Other sizes use first
   * fit.
   */
  public static ZoneOptions frequentSizes(int slots) {
    Arguments.between("frequentSizes slots", slots, 1, 16);
    return of(Algorithm.FREQUENT_SIZES, slots);
  }

  /** Takes requests of this one size only. */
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

  /** Sets the space reserved at creation, by default 0. It may not exceed the limit. */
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

  /** Sets the least by which the zone grows, by default 8192. */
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

  /** Rounds each request up to a multiple of this power of 2, from 8 (the default) to 512. */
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

  /** Sets the smallest size that has a quick-fit list, by default the block size. */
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

  /** Aligns each block to this power of 2, from 4 to 512, by default 8. */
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
