package dev.ppl.core.view;

import dev.ppl.DoubleArray;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import org.jspecify.annotations.Nullable;

/** Memory as doubles. */
final class DoubleView extends ArrayView implements DoubleArray {
  private static final long serialVersionUID = 1;

  private final transient @Nullable DoubleBuffer buffer;

  DoubleView(MemoryView memory) {
    super(memory, 'D', Double.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asDoubleBuffer();
  }

  @Override
  public double get(long index) {
    DoubleBuffer values = buffer;
    if (values == null) {
      return memory.getDouble(offsetOf(index, 1));
    }
    double value = values.get(narrow(index, values.limit()));
    afterRead();
    return value;
  }

  @Override
  public void get(long from, double[] into) {
    beforeBulkRead(from, into.length);
    for (int done = 0; done < into.length; ) {
      int count = Math.min(into.length - done, BULK_STEP);
      part(from + done, count).asDoubleBuffer().get(into, done, count);
      done += count;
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
    values.put(narrow(index, values.limit()), value);
    afterWrite();
  }

  @Override
  public void set(long from, double[] values) {
    beforeBulkWrite(from, values.length);
    for (int done = 0; done < values.length; ) {
      int count = Math.min(values.length - done, BULK_STEP);
      part(from + done, count).asDoubleBuffer().put(values, done, count);
      done += count;
    }
    afterBulkWrite();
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
    return new DoubleView(memoryOf(from, length));
  }
}
