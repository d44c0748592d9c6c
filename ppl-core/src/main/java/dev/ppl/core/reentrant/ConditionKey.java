package dev.ppl.core.reentrant;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.core.store.Transaction;
import dev.ppl.spi.Names;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/**
 * Tells a lock's conditions apart in 24 bytes, which fit into a request. So a condition takes no
 * shared memory while nobody waits for it.
 *
 * <pre>
 * short name  its length:8, and its UTF-8
 * long name   LONG_NAME:8, its first 7 bytes, and 16 bytes of its SHA-256
 * anonymous   ANONYMOUS:8 and zeroes, its creator's index:64, a number from the creator's JVM:64
 * </pre>
 */
record ConditionKey(long first, long second, long third) implements Serializable {
  private static final long serialVersionUID = 1;

  private static final int LENGTH = 3 * Long.BYTES;
  private static final int PREFIX = 7;
  private static final int LONG_NAME = 0x7E;
  private static final int ANONYMOUS = 0x7F;

  /** Has no initializer, since a recovery needs this class and an Error would break it for good. */
  private static long lastNumber;

  static ConditionKey named(String name) {
    byte[] text = Names.check("condition", name).getBytes(UTF_8);
    ByteBuffer key = ByteBuffer.allocate(LENGTH);
    if (text.length < LENGTH) {
      key.put((byte) text.length).put(text);
    } else {
      key.put((byte) LONG_NAME).put(text, 0, PREFIX).put(digest(text), 0, 2 * Long.BYTES);
    }
    key.rewind();
    return new ConditionKey(key.getLong(), key.getLong(), key.getLong());
  }

  private static byte[] digest(byte[] text) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(text);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  static synchronized ConditionKey anonymous(int creator) {
    return new ConditionKey((long) ANONYMOUS << (Long.SIZE - Byte.SIZE), creator, ++lastNumber);
  }

  static ConditionKey read(Transaction tx, int offset) {
    return new ConditionKey(tx.get(offset), tx.get(offset + 8), tx.get(offset + 16));
  }

  void write(Transaction tx, int offset) {
    tx.set(offset, first);
    tx.set(offset + 8, second);
    tx.set(offset + 16, third);
  }

  boolean isAt(Transaction tx, int offset) {
    return tx.get(offset) == first && tx.get(offset + 8) == second && tx.get(offset + 16) == third;
  }

  /** Returns how messages refer to the condition. The key may be damaged. */
  String describe() {
    byte[] key = ByteBuffer.allocate(LENGTH).putLong(first).putLong(second).putLong(third).array();
    if (key[0] == LONG_NAME) {
      return "condition \"" + new String(key, 1, PREFIX, UTF_8) + "...\"";
    }
    return key[0] > 0 && key[0] < LENGTH
        ? "condition \"" + new String(key, 1, key[0], UTF_8) + "\""
        : "condition " + second + "." + third;
  }
}
