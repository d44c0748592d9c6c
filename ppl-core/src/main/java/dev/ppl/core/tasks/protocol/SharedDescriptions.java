package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.DescriptionTable;
import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The descriptions of the classes that have been sent between a pool and its workers: a hash table
 * to which any of them may add, and from which nothing is removed.
 *
 * <pre>
 * top    how many bytes of the data area are taken
 * index  a word for each number: the description's offset &lt;&lt; 32 | its length, or 0
 * data
 * </pre>
 */
public final class SharedDescriptions implements DescriptionTable {
  /*
   * A description is found by its bytes, so the workers that replace one another add nothing new.
   *
   * Invariant: a word of the index is set once, after its bytes have been written.
   * Takes effect: at the compare-and-set of that word.
   * Death: bytes that were taken but not entered are lost to the table, which then fills a little sooner.
   * Progress: wait-free between processes.
   */

  private static final int INDEX = PoolLayout.LINE;
  private static final int DATA = INDEX + MAX_ID * Long.BYTES;
  private static final int DATA_BYTES = 256 * 1024;
  private static final int MAX_PROBES = 64;

  static final int BYTES = DATA + DATA_BYTES;

  private final PoolMemory memory;
  private final Region region;
  private final long start;

  /** The table as it was when the section was closed. */
  private @Nullable ByteBuffer copy;

  SharedDescriptions(PoolMemory memory, Region region, long start) {
    this.memory = memory;
    this.region = region;
    this.start = start;
  }

  @Override
  public synchronized int intern(byte[] description) {
    int hash = (Arrays.hashCode(description) * 0x9E3779B9) >>> Short.SIZE;
    long stored = 0;
    for (int probe = 0; probe < MAX_PROBES && copy == null; probe++) {
      int id = ((hash + probe) & (MAX_ID - 1)) + 1;
      if (region.getLongVolatile(start + indexOf(id)) == 0) {
        stored = stored != 0 ? stored : store(description);
        if (stored == 0) {
          break;
        } else if (region.compareAndSetLong(start + indexOf(id), 0, stored)) {
          return id;
        }
      }
      if (Arrays.equals(read(id), description)) {
        return id;
      }
    }
    return NO_ID;
  }

  @Override
  public synchronized byte[] lookUp(int id) {
    if (copy != null) {
      long word = copy.getLong(indexOf(id));
      byte[] description = new byte[(int) word];
      copy.get((int) (word >>> Integer.SIZE), description);
      return description;
    }
    byte[] description = read(id);
    memory.checkOpen();
    return description;
  }

  /**
   * Copies the table to the heap, for the replies that are still to be decoded when the section is
   * closed.
   */
  public synchronized void detach() {
    byte[] bytes = new byte[DATA + (int) Math.min(region.getLongVolatile(start), DATA_BYTES)];
    region.getBytes(start, bytes, 0, bytes.length);
    if (memory.isOpen()) {
      copy = ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
    }
  }

  /** Returns the word for a copy in the data area, or 0 if that is full. */
  private long store(byte[] description) {
    long offset = DATA + region.getAndAddLong(start, description.length);
    if (offset + description.length > BYTES) {
      return 0;
    }
    region.setBytes(start + offset, description, 0, description.length);
    return offset << Integer.SIZE | description.length;
  }

  private byte[] read(int id) {
    long word = region.getLongVolatile(start + indexOf(id));
    byte[] description = new byte[(int) word];
    region.getBytes(start + (word >>> Integer.SIZE), description, 0, description.length);
    return description;
  }

  private static int indexOf(int id) {
    return INDEX + (id - 1) * Long.BYTES;
  }
}
