package dev.ppl.core.view;

import dev.ppl.FloatArray;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import org.jspecify.annotations.Nullable;

/** Memory as floats. */
final class FloatView extends ArrayView implements FloatArray {
  private static final long serialVersionUID = 1;

  private final transient @Nullable FloatBuffer buffer;

  FloatView(MemoryView memory) {
    super(memory, 'F', Float.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asFloatBuffer();
  }

  @Override
  public float get(long index) {
    FloatBuffer values = buffer;
    if (values == null) {
      return memory.getFloat(offsetOf(index, 1));
    }
    float value = values.get(narrow(index, values.limit()));
    afterRead();
    return value;
  }

  @Override
  public void get(long from, float[] into) {
    beforeBulkRead(from, into.length);
    for (int done = 0; done < into.length; ) {
      int count = Math.min(into.length - done, BULK_STEP);
      part(from + done, count).asFloatBuffer().get(into, done, count);
      done += count;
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
    values.put(narrow(index, values.limit()), value);
    afterWrite();
  }

  @Override
  public void set(long from, float[] values) {
    beforeBulkWrite(from, values.length);
    for (int done = 0; done < values.length; ) {
      int count = Math.min(values.length - done, BULK_STEP);
      part(from + done, count).asFloatBuffer().put(values, done, count);
      done += count;
    }
    afterBulkWrite();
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
    return new FloatView(memoryOf(from, length));
  }
}
