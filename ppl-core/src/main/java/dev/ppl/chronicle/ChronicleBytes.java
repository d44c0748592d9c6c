package dev.ppl.chronicle;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.Memory;
import dev.ppl.core.view.MemoryView;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;

/**
 * Chronicle Bytes over shared memory and in mailboxes. It needs {@code net.openhft:chronicle-bytes}
 * and no JVM flag. Call this class before any of Chronicle's own, and Chronicle starts quietly.
 */
public final class ChronicleBytes {
  static {
    ChronicleStart.run();
  }

  private ChronicleBytes() {}

  /**
   * Returns a view of all of a memory, with both positions at 0. To read what someone else wrote,
   * set {@code readLimit} first. Like any {@code Bytes} it serves one thread; it needs no release.
   *
   * <p>Use after the memory is closed is {@code CLOSED}, and writing to read-only memory is {@code
   * READ_ONLY}. No call reaches outside the memory. The same holds for the view's {@code
   * bytesStore()} and for views derived from it; only an address taken from them is unchecked.
   */
  public static Bytes<?> view(Memory memory) {
    if (!(requireNonNull(memory, "memory") instanceof MemoryView view)) {
      throw new IllegalArgumentException(
          "cannot view a " + memory.getClass().getName() + "; pass a section, a block or a slice");
    }
    return new LeasedStore(view).bytesForWrite();
  }

  /**
   * Returns a codec for values that marshal themselves. Bytes that are no such value are a bad
   * argument.
   *
   * @param factory makes the empty value that a message is read into
   */
  public static <T extends BytesMarshallable> Codec<T> codec(Supplier<T> factory) {
    return new MarshallingCodec<>(requireNonNull(factory, "factory"));
  }
}
