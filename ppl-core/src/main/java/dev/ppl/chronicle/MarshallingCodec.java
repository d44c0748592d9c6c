package dev.ppl.chronicle;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;

/** A codec that calls the values' own {@code writeMarshallable} and {@code readMarshallable}. */
final class MarshallingCodec<T extends BytesMarshallable> implements Codec<T> {
  private final Supplier<T> factory;

  MarshallingCodec(Supplier<T> factory) {
    this.factory = factory;
  }

  @Override
  public byte[] encode(T value) {
    requireNonNull(value, "value");
    Bytes<?> bytes = Bytes.allocateElasticOnHeap();
    try {
      value.writeMarshallable(bytes);
      return bytes.toByteArray();
    } finally {
      bytes.releaseLast();
    }
  }

  @Override
  public T decode(byte[] message) {
    Bytes<?> bytes = Bytes.wrapForRead(requireNonNull(message, "bytes"));
    T value = requireNonNull(factory.get(), "the factory returned null");
    try {
      value.readMarshallable(bytes);
      return value;
    } catch (RuntimeException malformed) {
      throw new IllegalArgumentException(
          "cannot read "
              + message.length
              + " bytes as a "
              + value.getClass().getName()
              + "; sender and receiver must use the same codec",
          malformed);
    } finally {
      bytes.releaseLast();
    }
  }
}
