package dev.ppl.core.view;

import dev.ppl.LongArray;
import dev.ppl.SharedLongs;
import dev.ppl.shm.BufferElements;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Memory as longs. */
final class LongView extends ArrayView implements SharedLongs {
  private static final long serialVersionUID = 1;
  private static final int MOST_IN_A_BUFFER = Integer.MAX_VALUE / Long.BYTES;

  private final transient @Nullable LongBuffer buffer;
  private final transient long address;

  LongView(MemoryView memory, boolean ownsSection) {
    super(memory, ownsSection, 'J', Long.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asLongBuffer();
    address = bytes == null ? 0 : BufferElements.addressOf(bytes);
  }

  @Override
  public long get(long index) {
    LongBuffer values = buffer;
    if (values == null) {
      return memory.getLong(offsetOf(index, 1));
    }
    long value;
    try {
      value = BufferElements.get(values, address, narrow(index, MOST_IN_A_BUFFER));
    } catch (IndexOutOfBoundsException unnamed) {
      throw outside(index, 1);
    }
    afterRead();
    return value;
  }

  @Override
  public void get(long from, long[] into) {
    get(from, into, 0, into.length);
  }

  @Override
  public void get(long from, long[] into, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, into.length);
    beforeBulkRead(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asLongBuffer().get(into, offset + done, step);
      done += step;
    }
    memory.afterRead();
  }

  @Override
  public void set(long index, long value) {
    LongBuffer values = buffer;
    if (values == null) {
      memory.setLong(offsetOf(index, 1), value);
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
  public void set(long from, long[] values) {
    set(from, values, 0, values.length);
  }

  @Override
  public void set(long from, long[] values, int offset, int count) {
    Objects.checkFromIndexSize(offset, count, values.length);
    beforeBulkWrite(from, count);
    for (int done = 0; done < count; ) {
      int step = Math.min(count - done, BULK_STEP);
      part(from + done, step).asLongBuffer().put(values, offset + done, step);
      done += step;
    }
    afterBulkWrite();
  }

  @Override
  public void fill(long value) {
    long[] pattern = new long[(int) Math.min(length(), FILL_STEP)];
    Arrays.fill(pattern, value);
    long done = 0;
    do {
      int step = (int) Math.min(length() - done, pattern.length);
      set(done, pattern, 0, step);
      done += step;
    } while (done < length());
  }

  @Override
  public void copyTo(LongArray target) {
    if (target instanceof LongView view) {
      copyBytesTo(view);
    } else {
      SharedLongs.super.copyTo(target);
    }
  }

  @Override
  public long getAndAdd(long index, long delta) {
    return memory.getAndAddLong(offsetOf(index, 1), delta);
  }

  @Override
  public LongArray slice(long from, long length) {
    return new LongView(memoryOf(from, length), false);
  }
}
