package dev.ppl.core.tasks.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.core.store.ControlLayout;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a pool says about itself for the inspector. Only the pool's JVM writes it, and only the
 * inspector reads it.
 *
 * <pre>
 * WAITING, COMPLETED, FAILED   counts of tasks
 * for each position:
 *   PARTICIPANT   1 + the index of the worker that was launched last, or 0
 *   RESTARTS      how many of its workers have been replaced
 *   SINCE         the System.nanoTime at which its task was first seen, or 0 if it has none
 *   TASK          the length of, and then the UTF-8 of, what that task is; 0 until that is known
 * </pre>
 */
public final class PoolStatus {
  /** A copy of the whole. */
  public record Copy(long waiting, long completed, long failed, List<Position> positions) {}

  /**
   * A copy of one position's part.
   *
   * @param participant -1 if none has been launched
   * @param phase null if the word is damaged
   * @param task empty until it is known
   */
  public record Position(
      int participant,
      WorkerRecord.@Nullable Phase phase,
      long restarts,
      long since,
      String task) {}

  private static final int WAITING = 0;
  private static final int COMPLETED = 8;
  private static final int FAILED = 16;
  private static final int POSITIONS = PoolLayout.LINE;

  private static final int PARTICIPANT = 0;
  private static final int RESTARTS = 8;
  private static final int SINCE = 16;
  private static final int TASK_LENGTH = 24;
  private static final int TASK = 32;
  private static final int POSITION_BYTES = 4 * PoolLayout.LINE;
  private static final int MAX_TASK_BYTES = POSITION_BYTES - TASK;

  private final Region region;
  private final long start;

  PoolStatus(Region region, long start) {
    this.region = region;
    this.start = start;
  }

  static int bytesFor(int workers) {
    return POSITIONS + workers * POSITION_BYTES;
  }

  /** Says how many tasks wait for a worker, and how many have ended. */
  public void setCounts(long waiting, long completed, long failed) {
    region.setLongRelease(start + WAITING, waiting);
    region.setLongRelease(start + COMPLETED, completed);
    region.setLongRelease(start + FAILED, failed);
  }

  /** Says which participant has been launched at a position. */
  public void setParticipant(int position, int index) {
    region.setLongRelease(at(position) + PARTICIPANT, index + 1L);
  }

  /** Counts the replacement of a worker. */
  public void countRestart(int position) {
    region.getAndAddLong(at(position) + RESTARTS, 1);
  }

  /** Says that a position has had another task since a time, or for 0 that it has none. */
  public void setTaskSince(int position, long nanoTime) {
    region.setLongVolatile(at(position) + TASK_LENGTH, 0);
    region.setLongRelease(at(position) + SINCE, nanoTime);
  }

  /** Says what that task is. */
  public void describeTask(int position, String task) {
    byte[] bytes = task.getBytes(UTF_8);
    int length = Math.min(bytes.length, MAX_TASK_BYTES);
    region.setBytes(at(position) + TASK, bytes, 0, length);
    region.setLongRelease(at(position) + TASK_LENGTH, length);
  }

  private long at(int position) {
    return start + POSITIONS + (long) position * POSITION_BYTES;
  }

  /** Reads the file of a pool's section without mapping it; null if it is not laid out like one. */
  public static @Nullable Copy read(SharedFile file) throws IOException {
    ByteBuffer header = read(file, 0, PoolLayout.LINE);
    long workers = header.getLong(PoolLayout.WORKERS);
    PoolLayout layout =
        new PoolLayout(
            (int) workers, header.getLong(PoolLayout.LOG_BYTES) == 0 ? 0 : PoolLayout.LOG_CAPACITY);
    if (workers < 1 || workers > ControlLayout.MOST_SLOTS || file.size() != layout.length()) {
      return null;
    }
    ByteBuffer status = read(file, layout.status(), bytesFor(layout.workers()));
    List<Position> positions = new ArrayList<>();
    for (int position = 0; position < workers; position++) {
      int at = POSITIONS + position * POSITION_BYTES;
      int length = (int) Math.max(0, Math.min(status.getLong(at + TASK_LENGTH), MAX_TASK_BYTES));
      positions.add(
          new Position(
              (int) status.getLong(at + PARTICIPANT) - 1,
              WorkerRecord.phaseIn(read(file, layout.worker(position), PoolLayout.LINE)),
              status.getLong(at + RESTARTS),
              status.getLong(at + SINCE),
              UTF_8.decode(status.slice(at + TASK, length)).toString()));
    }
    return new Copy(
        status.getLong(WAITING), status.getLong(COMPLETED), status.getLong(FAILED), positions);
  }

  private static ByteBuffer read(SharedFile file, long offset, int length) throws IOException {
    byte[] bytes = new byte[length];
    file.read(offset, bytes);
    return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
  }
}
