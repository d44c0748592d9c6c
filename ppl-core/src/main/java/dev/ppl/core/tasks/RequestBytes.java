package dev.ppl.core.tasks;

import dev.ppl.core.tasks.protocol.Request;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.tasks.wire.Wire;
import org.jspecify.annotations.Nullable;

/**
 * A request in the form in which it waits for a worker.
 *
 * @param bytes what goes into the ring: the request, or a stub that says where it is
 * @param buffer the shared buffer that holds the request, if any
 * @param deferred the request that a worker must fetch, if any
 */
@SuppressWarnings("ArrayRecordComponent") // never compared or changed
record RequestBytes(
    byte[] bytes, SharedBuffers.@Nullable Buffer buffer, @Nullable Message deferred) {
  private static final byte[] DEFERRED = {Request.DEFERRED};

  /** Copies a message, unless it is longer than its ring allows and a worker must fetch it. */
  static RequestBytes onHeap(Message message, int maxInRing) {
    if (!isDeferred(message, maxInRing)) {
      return new RequestBytes(message.toArray(), null, null);
    }
    message.flatten();
    return new RequestBytes(DEFERRED, null, message);
  }

  /** Tells whether {@link #onHeap} keeps the message itself. */
  static boolean isDeferred(Message message, int maxInRing) {
    return message.size() > maxInRing;
  }

  /**
   * Like {@link #onHeap}, but a long message goes into a shared buffer if one can be had.
   *
   * @param readOnce whether no second worker will need it, so that the result may overwrite it
   */
  static RequestBytes of(
      Message message, int maxInRing, boolean readOnce, SharedBuffers buffers, Wire wire) {
    SharedBuffers.Buffer buffer =
        message.size() > maxInRing ? buffers.tryAcquire(message.size()) : null;
    if (buffer == null) {
      return onHeap(message, maxInRing);
    }
    try {
      message.copyTo(buffer.bytes());
      Message stub = new Message();
      stub.putByte(Request.IN_BUFFER);
      stub.putInt(message.size());
      stub.putByte(readOnce ? 1 : 0);
      wire.write(stub, buffer.handle(), "a buffer");
      return new RequestBytes(stub.toArray(), buffer, null);
    } catch (RuntimeException | Error e) {
      buffer.release();
      throw e;
    }
  }

  /** Gives up the buffer, once no worker can be reading it. */
  void release() {
    if (buffer != null) {
      buffer.release();
    }
  }
}
