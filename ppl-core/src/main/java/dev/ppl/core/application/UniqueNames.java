package dev.ppl.core.application;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.spi.Names;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.util.UUID;

/** Derives names that belong to one application, and are never too long for an element. */
final class UniqueNames {
  /** Leaves room for a dot and the application's instance number in hexadecimal. */
  private static final int LONGEST_STEM = Names.MAX_BYTES - 1 - 16;

  private UniqueNames() {}

  static String of(String name, long instance) {
    byte[] bytes = name.getBytes(UTF_8);
    String stem = bytes.length <= LONGEST_STEM ? name : shorten(name, bytes);
    return stem + "." + Long.toHexString(instance);
  }

  /** Replaces the end of a name with a hash of the whole, so that different names stay apart. */
  private static String shorten(String name, byte[] bytes) {
    String hash = "~" + UUID.nameUUIDFromBytes(bytes);
    CharBuffer characters = CharBuffer.wrap(name);
    // The encoder stops before the first character that does not fit whole.
    UTF_8.newEncoder().encode(characters, ByteBuffer.allocate(LONGEST_STEM - hash.length()), true);
    return name.substring(0, characters.position()) + hash;
  }
}
