package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.protocol.Pipe;
import dev.ppl.core.tasks.protocol.PoolMemory;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import dev.ppl.core.wait.AdaptiveBackoff;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/**
 * A worker's end of its input pipe, through which come messages: each a length and that many bytes.
 */
final class WorkerInput implements BooleanSupplier {
  private final AdaptiveBackoff backoff = AdaptiveBackoff.forShortWaits();
  private final PoolMemory memory;
  private final WorkerRecord record;
  private final Pipe pipe;

  WorkerInput(PoolMemory memory, int position) {
    this.memory = memory;
    record = memory.record(position);
    pipe = memory.inputPipe(position);
  }

  /** Asks the supervisor for something, and returns the answer. */
  ByteBuffer fetch(WorkerRecord.Transfer transfer, long ticket, int bytes) {
    record.requestTransfer(transfer, ticket, bytes);
    return receive();
  }

  /**
   * Returns the next message. After an OutOfMemoryError its rest is still in the pipe, so the
   * worker must leave.
   */
  ByteBuffer receive() {
    return read(read(Integer.BYTES).getInt());
  }

  private ByteBuffer read(int length) {
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      if (!getAsBoolean()) {
        memory.waits().awaitUninterruptibly(this, record.mainThread, backoff);
      }
      int count = Math.min(length - done, pipe.available());
      pipe.read(bytes, done, count);
      done += count;
      if (done < length) {
        record.notifySupervisor();
      }
    }
    memory.checkOpen();
    return ByteBuffer.wrap(bytes).order(Message.ORDER);
  }

  /** Tells whether there is something to read. */
  @Override
  public boolean getAsBoolean() {
    return pipe.available() > 0;
  }
}
