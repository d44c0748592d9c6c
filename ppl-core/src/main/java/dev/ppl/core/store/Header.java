package dev.ppl.core.store;

import static dev.ppl.core.store.ControlLayout.BACK_END;
import static dev.ppl.core.store.ControlLayout.FIXED_FIELDS_END;
import static dev.ppl.core.store.ControlLayout.HEAP_TOP;
import static dev.ppl.core.store.ControlLayout.MAGIC;
import static dev.ppl.core.store.ControlLayout.MAGIC_VALUE;
import static dev.ppl.core.store.ControlLayout.MAX_SPAWN_DEPTH;
import static dev.ppl.core.store.ControlLayout.NAME;
import static dev.ppl.core.store.ControlLayout.NAME_LENGTH;
import static dev.ppl.core.store.ControlLayout.READY;
import static dev.ppl.core.store.ControlLayout.RESERVED;
import static dev.ppl.core.store.ControlLayout.SIZE;
import static dev.ppl.core.store.ControlLayout.SLOTS;
import static dev.ppl.core.store.ControlLayout.SLOTS_USED;
import static dev.ppl.core.store.ControlLayout.VERSION;
import static dev.ppl.core.store.ControlLayout.VERSION_VALUE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * What the creator of an application fixes for its whole life.
 *
 * @param instance tells this application from any other of the same name
 * @param backEnd the name of the platform that formed it
 */
public record Header(
    String name, ControlLayout layout, int maxSpawnDepth, long instance, String backEnd) {

  /** Tells whether a file is a control file of any version, or the unfinished start of one. */
  public static boolean isOurs(SharedFile file) throws IOException {
    byte[] start = new byte[Long.BYTES];
    int count = file.read(MAGIC, start);
    long magic = wrap(start).getLong(0);
    byte[] expected = new byte[Long.BYTES];
    wrap(expected).putLong(MAGIC_VALUE);
    return magic == 0 || Arrays.equals(start, 0, count, expected, 0, count);
  }

  /** Tells whether the application's last participant has begun to remove its files. */
  public static boolean hasEnded(SharedFile file) throws IOException {
    byte[] field = new byte[Long.BYTES];
    file.read(ControlLayout.ENDED, field);
    return wrap(field).getLong(0) == ControlLayout.ENDED_VALUE;
  }

  /** Returns how many liveness locks a file may have, whatever its version or condition. */
  public static int slotsOf(SharedFile file) throws IOException {
    byte[] field = new byte[Long.BYTES];
    file.read(SLOTS, field);
    long slots = wrap(field).getLong(0);
    return slots < 1 || slots > ControlLayout.MOST_SLOTS ? ControlLayout.MOST_SLOTS : (int) slots;
  }

  /**
   * Reads and checks a header without mapping the file, which might be short.
   *
   * @throws PplException if the file is damaged, foreign or of another layout version
   */
  public static Header read(SharedFile file, Path path) throws IOException {
    byte[] bytes = new byte[ControlLayout.HEADER_LENGTH];
    int count = file.read(0, bytes);
    ByteBuffer fields = wrap(bytes);
    if (fields.getLong(MAGIC) != MAGIC_VALUE) {
      throw damaged(path, "it does not begin like one");
    }
    if (count < bytes.length) {
      throw damaged(path, "it ends after " + count + " bytes");
    }
    if (fields.getLong(VERSION) != VERSION_VALUE) {
      throw new PplException(
          Status.INCOMPATIBLE_VERSION,
          path
              + " has layout version "
              + fields.getLong(VERSION)
              + " and this library has version "
              + VERSION_VALUE
              + "; use one release of the library in all participants");
    }
    if (fields.getLong(READY) != checksum(fields)) {
      throw damaged(path, "its header fails its checksum");
    }
    ControlLayout layout = new ControlLayout((int) fields.getLong(SLOTS), fields.getLong(SIZE));
    long reserved = fields.getLong(RESERVED);
    long top = fields.getLong(HEAP_TOP);
    long used = fields.getLong(SLOTS_USED);
    if (reserved < layout.initialLength()
        || reserved > layout.length()
        || top < layout.heapStart()
        || top > reserved
        || used < 0
        || used > layout.slots()) {
      throw damaged(path, "its header holds impossible sizes");
    }
    if (file.size() < reserved) {
      throw damaged(path, "it has " + file.size() + " bytes of " + reserved);
    }
    return new Header(
        new String(bytes, NAME, (int) fields.getLong(NAME_LENGTH), UTF_8),
        layout,
        (int) fields.getLong(MAX_SPAWN_DEPTH),
        fields.getLong(ControlLayout.INSTANCE),
        fields.getLong(BACK_END) == 1 ? "native" : "portable");
  }

  /** Writes this into a new file, the ready word last. */
  void write(Region memory) {
    byte[] nameBytes = name.getBytes(UTF_8);
    byte[] bytes = new byte[FIXED_FIELDS_END];
    ByteBuffer fields = wrap(bytes);
    fields
        .putLong(MAGIC, MAGIC_VALUE)
        .putLong(VERSION, VERSION_VALUE)
        .putLong(SLOTS, layout.slots())
        .putLong(SIZE, layout.size())
        .putLong(MAX_SPAWN_DEPTH, maxSpawnDepth)
        .putLong(ControlLayout.INSTANCE, instance)
        .putLong(BACK_END, backEnd.equals("native") ? 1 : 2)
        .putLong(NAME_LENGTH, nameBytes.length)
        .put(NAME, nameBytes);
    memory.setLongRelease(MAGIC, MAGIC_VALUE);
    memory.setBytes(VERSION, bytes, VERSION, FIXED_FIELDS_END - VERSION);
    memory.setLong(HEAP_TOP, layout.heapStart());
    memory.setLong(RESERVED, layout.initialLength());
    memory.setLongRelease(READY, checksum(fields));
  }

  /** Returns the failure for a control file that cannot be trusted. */
  public static PplException damaged(Path path, String reason) {
    return new PplException(
        Status.DAMAGED,
        path
            + " is not a sound control file: "
            + reason
            + "; end the processes that use it, if any, and delete it");
  }

  private static long checksum(ByteBuffer fields) {
    long sum = 0;
    for (int at = SLOTS; at < FIXED_FIELDS_END; at += Long.BYTES) {
      sum = Long.rotateLeft((sum ^ fields.getLong(at)) * 0x9E3779B97F4A7C15L, 29);
    }
    return sum == 0 ? 1 : sum;
  }

  private static ByteBuffer wrap(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
  }
}
