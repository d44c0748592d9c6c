package dev.ppl.core.view;

import dev.ppl.Memory;
import dev.ppl.SharedMemory;
import dev.ppl.shm.BufferElements;
import java.io.InvalidObjectException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The base class of the typed arrays. An array of up to 2 GiB goes through one typed buffer, with
 * checks that a compiler can move out of a loop; a longer one goes through its memory's accessors.
 *
 * <p>One class for each type serves both views and arrays that own their section, so that a loop
 * which meets both still has a single receiver type to inline.
 */
abstract class ArrayView implements Serializable, View {
  private static final long serialVersionUID = 1;

  /** The most values that one step of a bulk copy moves. */
  static final int BULK_STEP = 1 << 24;

  /** The values that a fill copies at a time, few enough to stay in the first-level cache. */
  static final int FILL_STEP = 2048;

  final transient MemoryView memory;
  private final transient boolean ownsSection;
  private final transient Lease lease;
  private final transient boolean readOnly;
  private final transient char type;
  private final transient int width;
  private final transient long length;

  /** The length, if the values fit in one buffer. */
  private final transient int limit;

  ArrayView(MemoryView memory, boolean ownsSection, char type, int width) {
    this.memory = memory;
    this.ownsSection = ownsSection;
    this.type = type;
    this.width = width;
    lease = memory.lease();
    readOnly = lease.isReadOnly();
    length = memory.size() / width;
    limit = (int) length;
    lease.registerArray();
    lease.checkOpen();
  }

  /** Returns the number of values. */
  public final long length() {
    return length;
  }

  /** Returns all the values as one buffer, if they fit in one. */
  final @Nullable ByteBuffer whole() {
    return length * width <= Integer.MAX_VALUE ? part(0, (int) length) : null;
  }

  final ByteBuffer part(long from, int count) {
    return lease.buffer(memory.start() + from * width, count * width);
  }

  /**
   * Casts a long index to int, and checks it unless the buffer will: a second check makes a loop
   * slower to compile. If the caller's index was an int, the JIT compiler drops the cast's test.
   *
   * @param mostInABuffer a constant of all one bits that the length does not exceed. It tells the
   *     compiler that the offset in bytes fits in an int, which lets it use a scaled address
   */
  final int narrow(long index, int mostInABuffer) {
    int at = (int) index;
    if (at != index) {
      throw new IndexOutOfBoundsException();
    }
    // Java 17 vectorizes a loop with this check, but not with the same check written out.
    return BufferElements.CHECK_INDEXES ? at : Objects.checkIndex(at, limit & mostInABuffer);
  }

  /** Checks a range of values, and returns its offset in the memory. */
  final long offsetOf(long from, long count) {
    if ((from | count) < 0 || count > length - from) {
      throw outside(from, count);
    }
    return from * width;
  }

  final MemoryView memoryOf(long from, long count) {
    return memory.slice(offsetOf(from, count), count * width);
  }

  final IndexOutOfBoundsException outside(long from, long count) {
    lease.checkOpen();
    return new IndexOutOfBoundsException(
        (count == 1 ? "index " + from + " is" : count + " values from index " + from + " are")
            + " outside an array of length "
            + length
            + " in "
            + lease.description());
  }

  final void afterRead() {
    if (!Scope.isOpenPlain(lease)) {
      throw lease.closedFailure();
    }
  }

  final void beforeWrite() {
    afterRead();
    if (readOnly) {
      throw lease.readOnlyFailure();
    }
  }

  final void afterWrite() {
    if (!Scope.isMappedPlain(lease)) {
      throw lease.closedFailure();
    }
  }

  final void afterBulkWrite() {
    lease.checkStillMapped();
  }

  final void beforeBulkRead(long from, long count) {
    lease.checkOpen();
    offsetOf(from, count);
  }

  final void beforeBulkWrite(long from, long count) {
    lease.checkWritable();
    offsetOf(from, count);
  }

  /** Copies every value to the start of an array of the same type. */
  final void copyBytesTo(ArrayView target) {
    beforeBulkRead(0, length);
    target.beforeBulkWrite(0, length);
    // The buffers handle an overlap within one step. No step may overwrite what is still unread.
    boolean backwards = target.memory.start() > memory.start();
    for (long done = 0; done < length; ) {
      int step = (int) Math.min(length - done, BULK_STEP);
      long from = backwards ? length - done - step : done;
      target.part(from, step).put(part(from, step));
      done += step;
    }
    memory.afterRead();
    target.afterBulkWrite();
  }

  /** Closes the section, if this array was created with it. */
  public final void close() {
    if (ownsSection) {
      ((SharedMemory) memory).close();
    }
  }

  @Override
  public final String toString() {
    return length + " values of " + width + " bytes in " + lease.description();
  }

  final Object writeReplace() {
    return new Reference(type, memory);
  }

  /** The serialized form of an array: the JVM's descriptor letter for its type, and its memory. */
  private record Reference(char type, Memory memory) implements Serializable {
    private static final long serialVersionUID = 1;

    private Object readResolve() throws InvalidObjectException {
      return switch (type) {
        case 'I' -> memory.asInts();
        case 'J' -> memory.asLongs();
        case 'F' -> memory.asFloats();
        case 'D' -> memory.asDoubles();
        default -> throw new InvalidObjectException("no array has the type " + type);
      };
    }
  }

  @Override
  public final Lease lease() {
    return lease;
  }
}
