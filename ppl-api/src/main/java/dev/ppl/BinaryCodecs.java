package dev.ppl;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.UUID;

/** The codecs for bytes and for values of a fixed length. As enums they are serializable. */
final class BinaryCodecs {
  private BinaryCodecs() {}

  enum Bytes implements Codec<byte[]> {
    INSTANCE;

    @Override
    public byte[] encode(byte[] value) {
      return requireNonNull(value, "value");
    }

    @Override
    public byte[] decode(byte[] bytes) {
      return requireNonNull(bytes, "bytes");
    }
  }

  enum Ints implements Codec<Integer> {
    INSTANCE;

    @Override
    public byte[] encode(Integer value) {
      return ByteBuffer.allocate(Integer.BYTES).putInt(value).array();
    }

    @Override
    public Integer decode(byte[] bytes) {
      return wrap(bytes, Integer.BYTES, "an int").getInt();
    }
  }

  enum Longs implements Codec<Long> {
    INSTANCE;

    @Override
    public byte[] encode(Long value) {
      return ByteBuffer.allocate(Long.BYTES).putLong(value).array();
    }

    @Override
    public Long decode(byte[] bytes) {
      return wrap(bytes, Long.BYTES, "a long").getLong();
    }
  }

  enum Doubles implements Codec<Double> {
    INSTANCE;

    @Override
    public byte[] encode(Double value) {
      // Not the raw bits: all NaNs are equal as Doubles, so they must be one key.
      return ByteBuffer.allocate(Double.BYTES).putLong(Double.doubleToLongBits(value)).array();
    }

    @Override
    public Double decode(byte[] bytes) {
      return wrap(bytes, Double.BYTES, "a double").getDouble();
    }
  }

  enum Uuids implements Codec<UUID> {
    INSTANCE;

    @Override
    public byte[] encode(UUID value) {
      return ByteBuffer.allocate(2 * Long.BYTES)
          .putLong(value.getMostSignificantBits())
          .putLong(value.getLeastSignificantBits())
          .array();
    }

    @Override
    public UUID decode(byte[] bytes) {
      ByteBuffer halves = wrap(bytes, 2 * Long.BYTES, "a UUID");
      return new UUID(halves.getLong(), halves.getLong());
    }
  }

  private static ByteBuffer wrap(byte[] bytes, int length, String what) {
    if (bytes.length != length) {
      throw new IllegalArgumentException(
          "cannot read "
              + bytes.length
              + " bytes as "
              + what
              + ", which has "
              + length
              + "; use the codec that wrote them");
    }
    return ByteBuffer.wrap(bytes);
  }
}
