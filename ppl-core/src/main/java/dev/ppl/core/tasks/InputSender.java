package dev.ppl.core.tasks;

import dev.ppl.core.tasks.protocol.Pipe;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A supervisor's end of its worker's input pipe: sends the settings, and then what the worker asks
 * for. It never waits.
 */
final class InputSender {
  private final PoolRuntime pool;
  private final WorkerTasks tasks;
  private final WorkerRecord record;
  private final Pipe pipe;

  private byte @Nullable [] message;
  private int length;

  /** How much of the message has been sent; negative until its length has been. */
  private int sent;

  InputSender(PoolRuntime pool, WorkerPosition position) {
    this.pool = pool;
    tasks = pool.scheduler.tasksAt(position);
    record = position.record;
    pipe = pool.memory.inputPipe(position.number);
  }

  /**
   * Forgets the last worker, whose process has ended, and begins with the settings for the next.
   */
  void reset() {
    pipe.reset();
    begin(pool.settings, pool.settings.length);
  }

  /** Sends as much as there is room for. */
  void advance() {
    WorkerRecord.Transfer transfer = record.transfer();
    if (message == null && transfer != WorkerRecord.Transfer.NONE) {
      long ticket = record.transferTicket();
      Message answer =
          transfer == WorkerRecord.Transfer.RESULT_BUFFER
              ? lendBuffer(ticket)
              : tasks.toFetch(ticket, transfer);
      begin(answer == null ? new byte[0] : answer.flatten(), answer == null ? 0 : answer.size());
      record.clearTransfer();
    }
    byte[] bytes = message;
    if (bytes != null) {
      send(bytes);
    }
  }

  private Message lendBuffer(long ticket) {
    SharedBuffers.Buffer buffer = pool.buffers.tryAcquire(record.transferBytes());
    if (buffer != null && !tasks.tryLend(ticket, buffer)) {
      buffer.release();
      buffer = null;
    }
    Message answer = new Message();
    pool.wire.write(answer, buffer == null ? null : buffer.handle(), "a buffer");
    return answer;
  }

  private void begin(byte[] bytes, int count) {
    message = bytes;
    length = count;
    sent = -1;
  }

  private void send(byte[] bytes) {
    if (sent < 0) {
      // The worker has read all of the last message, so there is room.
      pipe.write(
          ByteBuffer.allocate(Integer.BYTES).order(Message.ORDER).putInt(length).array(),
          0,
          Integer.BYTES);
      sent = 0;
    }
    for (int count = nextPiece(); count > 0 && pipe.hasRoom(count); count = nextPiece()) {
      pipe.write(bytes, sent, count);
      sent += count;
    }
    pipe.flush();
    record.mainThread.wake();
    if (sent == length) {
      message = null;
    }
  }

  private int nextPiece() {
    return Math.min(length - sent, pipe.capacity() / 4);
  }
}
