package dev.ppl.core.map;

import dev.ppl.shm.Region;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Hashes, writes and compares encoded keys, eight bytes at a time. It uses no VarHandle, because an
 * Error in a static initializer would make the class unusable for good.
 */
final class KeyBytes {

  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  private KeyBytes() {}

  /**
   * Returns a key's hash. Each map has a random seed, so no set of keys collides in all of them.
   */
  static long hash(byte[] key, long seed) {
    long hash = mix(seed + key.length, GOLDEN_RATIO);
    for (int at = 0; at < key.length; at += Long.BYTES) {
      hash = mix(word(key, at) ^ seed, hash ^ GOLDEN_RATIO);
    }
    return mix(hash, GOLDEN_RATIO);
  }

  /** Folds the 128-bit product, whose middle bits depend on all bits of both factors. */
  private static long mix(long a, long b) {
    return Math.multiplyHigh(a, b) ^ (a * b);
  }

  static void write(Region memory, long offset, byte[] key) {
    for (int at = 0; at < key.length; at += Long.BYTES) {
      memory.setLong(offset + at, word(key, at));
    }
  }

  /** Compares a key with a stored one of the same length. */
  static boolean isAt(Region memory, long offset, byte[] key) {
    for (int at = 0; at < key.length; at += Long.BYTES) {
      if (memory.getLong(offset + at) != word(key, at)) {
        return false;
      }
    }
    return true;
  }

  /** Returns eight bytes in native order, with zeroes for those past the end. */
  private static long word(byte[] key, int at) {
    if (key.length - at >= Long.BYTES) {
      return ByteBuffer.wrap(key).order(ByteOrder.nativeOrder()).getLong(at);
    }
    long word = 0;
    for (int i = key.length - 1; i >= at; i--) {
      word = word << Byte.SIZE | (key[i] & 0xFF);
    }
    return ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? word : Long.reverseBytes(word);
  }
}
