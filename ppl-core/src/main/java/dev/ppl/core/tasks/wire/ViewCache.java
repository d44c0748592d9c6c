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
  private static final int SIZE = 64;

  /** A view, and the hash of its encoding followed by that encoding. */
  @SuppressWarnings("ArrayRecordComponent") // never compared or handed out for change
  private record Entry(WeakReference<View> view, byte[] bytes) {}

  private final @Nullable Entry[] sent = new Entry[SIZE];
  private final @Nullable Entry[] received = new Entry[SIZE];

  @SuppressWarnings("ReferenceEquality")
  byte[] encode(View view, Shape shape, Wire wire)
      throws IOException, ReflectiveOperationException {
    view.lease().checkOpen();
    int slot = System.identityHashCode(view) & (SIZE - 1);
    Entry known = sent[slot];
    if (known == null || known.view().get() != view) {
      Message reference = new Message();
      new Encoder(wire, reference).encode(shape.replace(view));
      Message block = new Message();
      byte[] bytes = reference.toArray();
      block.putInt(Arrays.hashCode(bytes));
      block.putElements(bytes, bytes.length);
      known = new Entry(new WeakReference<>(view), block.toArray());
      sent[slot] = known;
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
    int slot = (hash ^ (hash >>> 16)) & (SIZE - 1);
    Entry known = received[slot];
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
    received[slot] = new Entry(new WeakReference<>(view), bytes);
    return view;
  }
}
