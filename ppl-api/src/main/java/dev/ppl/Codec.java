package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.UUID;

/**
 * Turns values into bytes and back, for {@link SharedMap}, {@link Mailbox#asQueue} and {@link
 * PoolOptions#codec}. The codecs that this interface provides are thread-safe and serializable.
 *
 * @param <T> the type of the values
 */
public interface Codec<T> {
  /** Returns the bytes of a value. */
  byte[] encode(T value);

  /** Returns the value that {@link #encode} turned into these bytes, which it must not change. */
  T decode(byte[] bytes);

  /** Returns a codec for text. Malformed text or bytes are a bad argument. */
  static Codec<String> utf8() {
    return Utf8Codec.INSTANCE;
  }

  /**
   * Returns the codec that passes byte arrays through, without copying them.
   *
   * @return the codec
   */
  static Codec<byte[]> bytes() {
    return BinaryCodecs.Bytes.INSTANCE;
  }

  /**
   * Returns the codec that writes an int as 4 bytes, the most significant first. Decoding any other
   * number of bytes throws {@link IllegalArgumentException}.
   *
   * @return the codec
   */
  static Codec<Integer> ints() {
    return BinaryCodecs.Ints.INSTANCE;
  }

  /**
   * Returns the codec that writes a long as 8 bytes, the most significant first. Decoding any other
   * number of bytes throws {@link IllegalArgumentException}.
   *
   * @return the codec
   */
  static Codec<Long> longs() {
    return BinaryCodecs.Longs.INSTANCE;
  }

  /**
   * Returns the codec that writes a double as 8 bytes, the most significant first. Two doubles have
   * the same bytes exactly if {@link Double#equals} holds. Decoding any other number of bytes
   * throws {@link IllegalArgumentException}.
   *
   * @return the codec
   */
  static Codec<Double> doubles() {
    return BinaryCodecs.Doubles.INSTANCE;
  }

  /**
   * Returns the codec that writes a UUID as 16 bytes, the most significant first. Decoding any
   * other number of bytes throws {@link IllegalArgumentException}.
   *
   * @return the codec
   */
  static Codec<UUID> uuids() {
    return BinaryCodecs.Uuids.INSTANCE;
  }

  /**
   * Returns a codec that uses Java serialization, and fails with {@code NOT_SERIALIZABLE}. Decode
   * only what a trusted participant wrote.
   */
  static <T extends Serializable> Codec<T> serializable(Class<T> type) {
    return new SerializingCodec<>(requireNonNull(type, "type"));
  }
}
