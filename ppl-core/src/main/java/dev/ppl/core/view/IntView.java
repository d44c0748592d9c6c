package dev.ppl.core.view;

import dev.ppl.IntArray;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import org.jspecify.annotations.Nullable;

/** Memory as ints. */
final class IntView extends ArrayView implements IntArray {
  private static final long serialVersionUID = 1;

  private final transient @Nullable IntBuffer buffer;

  IntView(MemoryView memory) {
    super(memory, 'I', Integer.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asIntBuffer();
  }

  @Override
  public int get(long index) {
    IntBuffer values = buffer;
    if (values == null) {
      return memory.getInt(offsetOf(index, 1));
    }
    int value = values.get(narrow(index, values.limit()));
    afterRead();
    return value;
  }

  @Override
  public void get(long from, int[] into) {
    beforeBulkRead(from, into.length);
    for (int done = 0; done < into.length; ) {
      int count = Math.min(into.length - done, BULK_STEP);
      part(from + done, count).asIntBuffer().get(into, done, count);
      done += count;
    }
    memory.afterRead();
  }

  @Override
  public void set(long index, int value) {
    IntBuffer values = buffer;
    if (values == null) {
      memory.setInt(offsetOf(index, 1), value);
      return;
    }
    beforeWrite();
    values.put(narrow(index, values.limit()), value);
    afterWrite();
  }

  @Override
  public void set(long from, int[] values) {
    beforeBulkWrite(from, values.length);
    for (int done = 0; done < values.length; ) {
      int count = Math.min(values.length - done, BULK_STEP);
      part(from + done, count).asIntBuffer().put(values, done, count);
      done += count;
    }
    afterBulkWrite();
  }

  @Override
  public int getAndAdd(long index, int delta) {
    return memory.getAndAddInt(offsetOf(index, 1), delta);
  }

  @Override
  public IntArray slice(long from, long length) {
    return new IntView(memoryOf(from, length));
  }
}
