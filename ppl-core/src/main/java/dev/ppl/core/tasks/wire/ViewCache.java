package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.view.View;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the last few views of shared memory that were sent or received, and their bytes.
 * Thousands of tasks in a row tend to capture the same few, and making a view costs more than the
 * rest of a small task.
 *
 * <p>A view has no state of its own and cannot be closed, so tasks may share one. A view is held
 * weakly, since it may keep a deleted section mapped. Threads race on the entries, which is
 * harmless because their fields are final.
 */
final class ViewCache {
  /** An array takes two entries: its own, and that of the memory behind it. */
  private static final int SIZE = 128;

  /**
   * A view, and the hash of its encoding followed by that encoding.
   *
   * @param hash what the entry is filed under
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared or handed out for change
  private record Entry(int hash, WeakReference<View> view, byte[] bytes) {}

  // Hash tables with linear probing, so that two views in use never push each other out.
  private final @Nullable Entry[] sent = new Entry[SIZE];
  private final @Nullable Entry[] received = new Entry[SIZE];

  byte[] encode(View view, Shape shape, Wire wire)
      throws IOException, ReflectiveOperationException {
    view.lease().checkOpen();
    int hash = System.identityHashCode(view);
    Entry known = find(sent, hash);
    if (known == null || !known.view().refersTo(view)) {
      Message reference = new Message();
      new Encoder(wire, reference).encode(shape.replace(view));
      Message block = new Message();
      byte[] bytes = reference.toArray();
      block.putInt(Arrays.hashCode(bytes));
      block.putElements(bytes, bytes.length);
      known = new Entry(hash, new WeakReference<>(view), block.toArray());
      add(sent, known);
    }
    return known.bytes();
  }

  /** Reads a view's length and bytes. */
  @SuppressWarnings("ByteBufferBackingArray") // the offset is added
  Object decode(ByteBuffer in, Wire wire, ClassLoader loader)
      throws IOException, ReflectiveOperationException {
    int length = in.getInt();
    int start = in.position();
    int hash = in.getInt();
    in.position(start + length);
    Entry known = find(received, hash);
    if (known != null && in.hasArray()) {
      int at = in.arrayOffset() + start;
      View view = known.view().get();
      if (view != null
          && Arrays.equals(known.bytes(), 0, known.bytes().length, in.array(), at, at + length)
          && view.lease().isOpen()) {
        return view;
      }
    }
    byte[] bytes = new byte[length];
    in.get(start, bytes);
    ByteBuffer reference = ByteBuffer.wrap(bytes).order(Message.ORDER).position(Integer.BYTES);
    View view = (View) requireNonNull(new Decoder(wire, reference, loader).decode());
    add(received, new Entry(hash, new WeakReference<>(view), bytes));
    return view;
  }

  private static @Nullable Entry find(@Nullable Entry[] table, int hash) {
    for (int probe = 0; probe < SIZE; probe++) {
      Entry entry = table[slot(hash, probe)];
      if (entry == null || entry.hash() == hash) {
        return entry;
      }
    }
    return null;
  }

  /** Takes the first slot that is of no other use or, if the table is full, the hash's own. */
  private static void add(@Nullable Entry[] table, Entry added) {
    for (int probe = 0; probe < SIZE; probe++) {
      Entry entry = table[slot(added.hash(), probe)];
      if (entry == null || entry.hash() == added.hash() || entry.view().refersTo(null)) {
        table[slot(added.hash(), probe)] = added;
        return;
      }
    }
    table[slot(added.hash(), 0)] = added;
  }

  private static int slot(int hash, int probe) {
    return ((hash ^ (hash >>> 16)) + probe) & (SIZE - 1);
  }
}
