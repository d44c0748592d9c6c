package dev.ppl;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;

/** Text as UTF-8. It refuses what the JDK's shortcuts would silently replace. */
enum Utf8Codec implements Codec<String> {
  INSTANCE;

  private static final char REPLACEMENT = 0xFFFD;

  @Override
  public byte[] encode(String value) {
    for (int i = 0; i < value.length(); i++) {
      if (Character.isSurrogate(value.charAt(i))) {
        return encodeStrictly(value);
      }
    }
    return value.getBytes(UTF_8);
  }

  private static byte[] encodeStrictly(String value) {
    try {
      ByteBuffer encoded = UTF_8.newEncoder().encode(CharBuffer.wrap(value));
      byte[] bytes = new byte[encoded.remaining()];
      encoded.get(bytes);
      return bytes;
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException(
          "cannot encode text that has a lone surrogate as UTF-8; use Codec.serializable", e);
    }
  }

  @Override
  public String decode(byte[] bytes) {
    // This is several times as fast as a strict decoder, and turns malformed bytes into U+FFFD.
    String text = new String(bytes, UTF_8);
    return text.indexOf(REPLACEMENT) < 0 ? text : decodeStrictly(bytes);
  }

  private static String decodeStrictly(byte[] bytes) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException(
          "a message of " + bytes.length + " bytes is not UTF-8; use the sender's codec", e);
    }
  }
}
