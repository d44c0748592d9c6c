package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.wire.LambdaShape;
import dev.ppl.core.tasks.wire.Outbox;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

/** Writes the requests for one worker, leaving out what that worker has been told before. */
public final class RequestWriter {
  /** A head without cargoes to forget or a description. */
  private static final int FIXED_BYTES = Integer.BYTES + 1 + 3 * Long.BYTES;

  private static final byte[] NOTHING = {};

  private final Set<Integer> shapes = new HashSet<>();
  private final Map<Long, AtomicBoolean> cargoes = new HashMap<>();

  /** Begins a request in {@code outbox}, and returns whether it fits in one frame. */
  public boolean begin(Request request, Outbox outbox) {
    ByteBuffer head;
    ByteBuffer body = ByteBuffer.wrap(NOTHING);
    if (request instanceof Request.Whole whole) {
      LambdaShape shape = whole.parcel().shape();
      byte[] description = shape != null && shapes.add(shape.id()) ? shape.description() : NOTHING;
      head = head(whole.kind(), description.length);
      head.putInt(shape == null ? 0 : shape.id()).putInt(description.length).put(description);
      body = whole.parcel().bytes().duplicate();
    } else if (request instanceof Request.Part part) {
      Cargo cargo = part.cargo();
      head = head(Request.PIECE, 0).putLong(cargo.id()).putLong(part.first()).putLong(part.count());
      if (cargoes.put(cargo.id(), cargo.wanted()) == null) {
        body = cargo.parcel().bytes().duplicate();
      }
    } else {
      head = head(Request.PING, 0);
    }
    return outbox.begin(head.flip(), body);
  }

  private ByteBuffer head(byte kind, int extraBytes) {
    ByteBuffer head =
        ByteBuffer.allocate(FIXED_BYTES + cargoes.size() * Long.BYTES + extraBytes).putInt(0);
    int forgotten = 0;
    for (Iterator<Map.Entry<Long, AtomicBoolean>> held = cargoes.entrySet().iterator();
        held.hasNext(); ) {
      Map.Entry<Long, AtomicBoolean> cargo = held.next();
      if (!cargo.getValue().get()) {
        head.putLong(cargo.getKey());
        held.remove();
        forgotten++;
      }
    }
    return head.putInt(0, forgotten).put(kind);
  }
}
