package dev.ppl.core.view;

import dev.ppl.IntArray;
import dev.ppl.SharedInts;
import dev.ppl.shm.BufferElements;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Memory as ints. */
final class IntView extends ArrayView implements SharedInts {
  private static final long serialVersionUID = 1;
  private static final int MOST_IN_A_BUFFER = Integer.MAX_VALUE / Integer.BYTES;

  private final transient @Nullable IntBuffer buffer;
  private final transient long address;

  IntView(MemoryView memory, boolean ownsSection) {
    super(memory, ownsSection, 'I', Integer.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asIntBuffer();
    address = bytes == null ? 0 : BufferElements.addressOf(bytes);
  }

  @Override
  public int get(long index) {
    IntBuffer values = buffer;
    if (values == null) {
      return memory.getInt(offsetOf(index, 1));
    }
    int value;
    try {
      value = BufferElements.get(values, address, narrow(index, MOST_IN_A_BUFFER));
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterRead();
    return value;
  }

  @Override
  public void get(long from, int[] into) {
    get(from, into, 0, into.length);
  }

  @Override
  public void get(long from, int[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    beforeBulkRead(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asIntBuffer().get(into, offset + done, step);
      done += step;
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
    try {
      BufferElements.set(values, address, narrow(index, MOST_IN_A_BUFFER), value);
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterWrite();
  }

  @Override
  public void set(long from, int[] values) {
    set(from, values, 0, values.length);
  }

  @Override
  public void set(long from, int[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    beforeBulkWrite(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asIntBuffer().put(values, offset + done, step);
      done += step;
    }
    afterBulkWrite();
  }

  @Override
  public void fill(int value) {
    int[] pattern = new int[(int) Math.min(length(), FILL_STEP)];
    Arrays.fill(pattern, value);
    long done = 0;
    do {
      int step = (int) Math.min(length() - done, pattern.length);
      set(done, pattern, 0, step);
      done += step;
    } while (done < length());
  }

  @Override
  public void copyTo(IntArray target) {
    if (target instanceof IntView view) {
      copyBytesTo(view);
    } else {
      SharedInts.super.copyTo(target);
    }
  }

  @Override
  public int getAndAdd(long index, int delta) {
    return memory.getAndAddInt(offsetOf(index, 1), delta);
  }

  @Override
  public IntArray slice(long from, long length) {
    return new IntView(memoryOf(from, length), false);
  }
}
