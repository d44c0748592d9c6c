package dev.ppl.core.view;

import dev.ppl.DoubleArray;
import dev.ppl.SharedDoubles;
import dev.ppl.shm.BufferElements;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Memory as doubles. */
final class DoubleView extends ArrayView implements SharedDoubles {
  private static final long serialVersionUID = 1;
  private static final int MOST_IN_A_BUFFER = Integer.MAX_VALUE / Double.BYTES;

  private final transient @Nullable DoubleBuffer buffer;
  private final transient long address;

  DoubleView(MemoryView memory, boolean ownsSection) {
    super(memory, ownsSection, 'D', Double.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asDoubleBuffer();
    address = bytes == null ? 0 : BufferElements.addressOf(bytes);
  }

  @Override
  public double get(long index) {
    DoubleBuffer values = buffer;
    if (values == null) {
      return memory.getDouble(offsetOf(index, 1));
    }
    double value;
    try {
      value = BufferElements.get(values, address, narrow(index, MOST_IN_A_BUFFER));
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterRead();
    return value;
  }

  @Override
  public void get(long from, double[] into) {
    get(from, into, 0, into.length);
  }

  @Override
  public void get(long from, double[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    beforeBulkRead(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asDoubleBuffer().get(into, offset + done, step);
      done += step;
    }
    memory.afterRead();
  }

  @Override
  public void set(long index, double value) {
    DoubleBuffer values = buffer;
    if (values == null) {
      memory.setDouble(offsetOf(index, 1), value);
      return;
    }
    beforeWrite();
    try {
      BufferElements.set(values, address, narrow(index, MOST_IN_A_BUFFER), value);
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterWrite();
  }

  @Override
  public void set(long from, double[] values) {
    set(from, values, 0, values.length);
  }

  @Override
  public void set(long from, double[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    beforeBulkWrite(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asDoubleBuffer().put(values, offset + done, step);
      done += step;
    }
    afterBulkWrite();
  }

  @Override
  public void fill(double value) {
    double[] pattern = new double[(int) Math.min(length(), FILL_STEP)];
    Arrays.fill(pattern, value);
    long done = 0;
    do {
      int step = (int) Math.min(length() - done, pattern.length);
      set(done, pattern, 0, step);
      done += step;
    } while (done < length());
  }

  @Override
  public void copyTo(DoubleArray target) {
    if (target instanceof DoubleView view) {
      copyBytesTo(view);
    } else {
      SharedDoubles.super.copyTo(target);
    }
  }

  @Override
  public double getAndAdd(long index, double delta) {
    long offset = offsetOf(index, 1);
    while (true) {
      long bits = memory.getLongVolatile(offset);
      double value = Double.longBitsToDouble(bits);
      if (memory.compareAndSetLong(offset, bits, Double.doubleToRawLongBits(value + delta))) {
        return value;
      }
    }
  }

  @Override
  public DoubleArray slice(long from, long length) {
    return new DoubleView(memoryOf(from, length), false);
  }
}
