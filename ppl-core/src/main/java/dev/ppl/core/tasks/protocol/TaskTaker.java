package dev.ppl.core.tasks.protocol;

import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.EventCount;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * How a worker takes its next task from the shared ring or its own, in the order in which the pool
 * published them.
 */
public final class TaskTaker {
  private final int position;
  private final RingConsumer shared;
  private final RingConsumer pinned;
  private final IdleWorkers idleWorkers;
  private final EventCount.Channels ownChannel;
  private final byte[] request;
  private final ByteBuffer requestBuffer;
  private long ticket;

  /** Makes the taker of the worker at a position. */
  public TaskTaker(PoolMemory memory, int position) {
    this.position = position;
    shared = new RingConsumer(memory.sharedRing());
    pinned = new RingConsumer(memory.pinnedRing(position));
    idleWorkers = memory.idleWorkers();
    ownChannel = idleWorkers.channelOf(position);
    request = new byte[memory.sharedRing().maxRequest()];
    requestBuffer = ByteBuffer.wrap(request).order(Message.ORDER);
  }

  /** Returns this worker's position. */
  public int position() {
    return position;
  }

  /** Returns where this worker sleeps while {@link #hasTask} is false. */
  public EventCount.Channels channel() {
    return ownChannel;
  }

  /** Tells whether a task is waiting that this worker could take. */
  public boolean hasTask() {
    return shared.peek() != RingConsumer.NONE || pinned.peek() != RingConsumer.NONE;
  }

  /**
   * Claims a task and returns its request, which is valid until the next call, or returns null if
   * there is none.
   */
  public @Nullable ByteBuffer tryTake() {
    while (true) {
      long sharedTicket = shared.peek();
      long pinnedTicket = pinned.peek();
      if (sharedTicket == RingConsumer.NONE) {
        if (pinnedTicket == RingConsumer.NONE) {
          return null;
        }
        sharedTicket = shared.peek(); // An earlier task may have come between the two looks.
      }
      ticket = Math.min(sharedTicket, pinnedTicket);
      int length = (sharedTicket < pinnedTicket ? shared : pinned).tryClaim(position, request);
      if (length >= 0) {
        passOnWakeUp();
        return requestBuffer.clear().limit(length);
      }
    }
  }

  /** Returns the ticket of the task that was taken last. */
  public long ticket() {
    return ticket;
  }

  /**
   * Wakes another worker if tasks are waiting, since this one is about to be busy or to leave. See
   * {@link IdleWorkers}.
   */
  public void passOnWakeUp() {
    if (idleWorkers.hasSleepers()) {
      ownChannel.wake();
      if (shared.peek() != RingConsumer.NONE) {
        idleWorkers.wakeOne();
      }
    }
  }
}
