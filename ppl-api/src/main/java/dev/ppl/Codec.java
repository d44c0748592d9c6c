package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.UUID;

/**
 * Turns values into bytes and back, for {@link SharedMap}, {@link Mailbox#asQueue} and {@link
 * PoolOptions#codec}. A codec must be thread-safe if several threads use its map or queue. The
 * codecs that this interface provides are thread-safe and serializable.
 *
 * <pre>{@code
 * class PathCodec implements Codec<Path> {
 *   public byte[] encode(Path path) {
 *     return Codec.utf8().encode(path.toString());
 *   }
 *
 *   public Path decode(byte[] bytes) {
 *     return Path.of(Codec.utf8().decode(bytes));
 *   }
 * }
 * BlockingQueue<Path> files = Ppl.createMailbox("files", 65_536).asQueue(new PathCodec());
 * }</pre>
 *
 * @param <T> the type of the values
 */
public interface Codec<T> {
  /** Returns the bytes of a value. */
  byte[] encode(T value);

  /** Returns the value that {@link #encode} turned into these bytes, which it must not change. */
  T decode(byte[] bytes);

  /**
   * Returns a codec for text as UTF-8. It throws an {@code IllegalArgumentException} for malformed
   * text or bytes, and never replaces a character.
   */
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
   * Returns a codec that uses Java serialization. It throws a {@link PplException} with {@link
   * Status#NOT_SERIALIZABLE} for a value that it cannot write or read. Decode only what a trusted
   * participant wrote.
   */
  static <T extends Serializable> Codec<T> serializable(Class<T> type) {
    return new SerializingCodec<>(requireNonNull(type, "type"));
  }
}
