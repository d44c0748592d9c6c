package dev.ppl.chronicle;

import static java.util.Objects.requireNonNull;

import dev.ppl.Codec;
import dev.ppl.Memory;
import dev.ppl.core.view.MemoryView;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;

/**
 * Reads and writes structured records in shared memory and mailboxes with Chronicle Bytes. It needs
 * {@code net.openhft:chronicle-bytes} on the class path. It needs no JVM flag, provided that this
 * class is called before any of Chronicle's own.
 *
 * <pre>{@code
 * try (SharedMemory section = Ppl.createSharedMemory("order", 4096)) {
 *   Bytes<?> out = ChronicleBytes.view(section);
 *   out.writeUtf8("tea").writeInt(3);
 *
 *   Bytes<?> in = ChronicleBytes.view(section).readLimit(out.writePosition());
 *   System.out.println(in.readUtf8() + " " + in.readInt());
 * }
 * }</pre>
 *
 * <p><b>Memory consistency.</b> A view's ordinary reads and writes are plain accesses of its {@link
 * Memory}, and are ordered in the same ways.
 *
 * <p><b>After a death.</b> A record that the dead participant was writing to a view may be half
 * written. One that it was sending through a mailbox arrives whole or not at all.
 */
public final class ChronicleBytes {
  private ChronicleBytes() {}

  /**
   * Returns a view of all of a memory. Like any {@code Bytes} it serves one thread. It needs no
   * release.
   *
   * <p>Using the view after the memory is closed fails with {@link dev.ppl.Status#CLOSED}, and
   * writing to read-only memory with {@link dev.ppl.Status#READ_ONLY}. No call reaches outside the
   * memory. The same holds for the view's {@code bytesStore()} and for views derived from it; only
   * an address taken from them is unchecked.
   *
   * @param memory a section, a zone's block, or a slice of either
   * @return a view with both positions at 0; to read what another has written, set its {@code
   *     readLimit} first
   * @throws IllegalArgumentException if the memory is not one of this library's
   */
  public static Bytes<?> view(Memory memory) {
    if (!(requireNonNull(memory, "memory") instanceof MemoryView view)) {
      throw new IllegalArgumentException(
          "cannot view a " + memory.getClass().getName() + "; pass a section, a block or a slice");
    }
    ChronicleStart.runOnce();
    return new LeasedStore(view).bytesForWrite();
  }

  /**
   * Returns a codec for values that marshal themselves.
   *
   * @param <T> the type of the values
   * @param factory makes the empty value that a message is read into
   * @return a codec, not serializable, whose {@code decode} throws an {@code
   *     IllegalArgumentException} for bytes that it cannot read as such a value
   */
  public static <T extends BytesMarshallable> Codec<T> codec(Supplier<T> factory) {
    ChronicleStart.runOnce();
    return new MarshallingCodec<>(requireNonNull(factory, "factory"));
  }
}
