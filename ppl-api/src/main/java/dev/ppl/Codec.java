package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;

/**
 * Turns values into messages and back, for {@link Mailbox#asQueue} and {@link PoolOptions#codec}.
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
   * Returns a codec that uses Java serialization, and fails with {@code NOT_SERIALIZABLE}. Decode
   * only what a trusted participant wrote.
   */
  static <T extends Serializable> Codec<T> serializable(Class<T> type) {
    return new SerializingCodec<>(requireNonNull(type, "type"));
  }
}
