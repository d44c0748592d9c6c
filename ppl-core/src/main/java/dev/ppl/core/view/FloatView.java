package dev.ppl.core.view;

import dev.ppl.FloatArray;
import dev.ppl.SharedFloats;
import dev.ppl.shm.BufferElements;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Memory as floats. */
final class FloatView extends ArrayView implements SharedFloats {
  private static final long serialVersionUID = 1;
  private static final int MOST_IN_A_BUFFER = Integer.MAX_VALUE / Float.BYTES;

  private final transient @Nullable FloatBuffer buffer;
  private final transient long address;

  FloatView(MemoryView memory, boolean ownsSection) {
    super(memory, ownsSection, 'F', Float.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asFloatBuffer();
    address = bytes == null ? 0 : BufferElements.addressOf(bytes);
  }

  @Override
  public float get(long index) {
    FloatBuffer values = buffer;
    if (values == null) {
      return memory.getFloat(offsetOf(index, 1));
    }
    float value;
    try {
      value = BufferElements.get(values, address, narrow(index, MOST_IN_A_BUFFER));
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterRead();
    return value;
  }

  @Override
  public void get(long from, float[] into) {
    get(from, into, 0, into.length);
  }

  @Override
  public void get(long from, float[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    beforeBulkRead(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asFloatBuffer().get(into, offset + done, step);
      done += step;
    }
    memory.afterRead();
  }

  @Override
  public void set(long index, float value) {
    FloatBuffer values = buffer;
    if (values == null) {
      memory.setFloat(offsetOf(index, 1), value);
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
  public void set(long from, float[] values) {
    set(from, values, 0, values.length);
  }

  @Override
  public void set(long from, float[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    beforeBulkWrite(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asFloatBuffer().put(values, offset + done, step);
      done += step;
    }
    afterBulkWrite();
  }

  @Override
  public void fill(float value) {
    float[] pattern = new float[(int) Math.min(length(), FILL_STEP)];
    Arrays.fill(pattern, value);
    long done = 0;
    do {
      int step = (int) Math.min(length() - done, pattern.length);
      set(done, pattern, 0, step);
      done += step;
    } while (done < length());
  }

  @Override
  public void copyTo(FloatArray target) {
    if (target instanceof FloatView view) {
      copyBytesTo(view);
    } else {
      SharedFloats.super.copyTo(target);
    }
  }

  @Override
  public float getAndAdd(long index, float delta) {
    long offset = offsetOf(index, 1);
    while (true) {
      int bits = memory.getIntVolatile(offset);
      float value = Float.intBitsToFloat(bits);
      if (memory.compareAndSetInt(offset, bits, Float.floatToRawIntBits(value + delta))) {
        return value;
      }
    }
  }

  @Override
  public FloatArray slice(long from, long length) {
    return new FloatView(memoryOf(from, length), false);
  }
}
