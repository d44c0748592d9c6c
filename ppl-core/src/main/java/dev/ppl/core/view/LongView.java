package dev.ppl.core.view;

import dev.ppl.LongArray;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import org.jspecify.annotations.Nullable;

/** Memory as longs. */
final class LongView extends ArrayView implements LongArray {
  private static final long serialVersionUID = 1;

  private final transient @Nullable LongBuffer buffer;

  LongView(MemoryView memory) {
    super(memory, 'J', Long.BYTES);
    ByteBuffer bytes = whole();
    buffer = bytes == null ? null : bytes.asLongBuffer();
  }

  @Override
  public long get(long index) {
    LongBuffer values = buffer;
    if (values == null) {
      return memory.getLong(offsetOf(index, 1));
    }
    long value = values.get(narrow(index, values.limit()));
    afterRead();
    return value;
  }

  @Override
  public void get(long from, long[] into) {
    beforeBulkRead(from, into.length);
    for (int done = 0; done < into.length; ) {
      int count = Math.min(into.length - done, BULK_STEP);
      part(from + done, count).asLongBuffer().get(into, done, count);
      done += count;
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
    values.put(narrow(index, values.limit()), value);
    afterWrite();
  }

  @Override
  public void set(long from, long[] values) {
    beforeBulkWrite(from, values.length);
    for (int done = 0; done < values.length; ) {
      int count = Math.min(values.length - done, BULK_STEP);
      part(from + done, count).asLongBuffer().put(values, done, count);
      done += count;
    }
    afterBulkWrite();
  }

  @Override
  public long getAndAdd(long index, long delta) {
    return memory.getAndAddLong(offsetOf(index, 1), delta);
  }

  @Override
  public LongArray slice(long from, long length) {
    return new LongView(memoryOf(from, length));
  }
}
