package dev.ppl.core.team;

import static dev.ppl.core.wait.Timeouts.FOREVER;

import dev.ppl.Team;
import dev.ppl.core.wait.Timeouts;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The collectives. A number takes one of the {@link Rounds}. An array or an object takes one for
 * each buffer that it fills, and the first of those tells every member all the lengths.
 */
final class TeamMember implements Team {
  private final Rounds rounds;
  private final TeamFile file;
  private final int rank;
  private final int size;

  /** One buffer of another member's values, in an array reduction. */
  private double[] operand = {};

  TeamMember(Rounds rounds, TeamFile file) {
    this.rounds = rounds;
    this.file = file;
    rank = rounds.rank;
    size = rounds.size;
  }

  @Override
  public int rank() {
    return rank;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public long from(long length) {
    return shareStart(rank, length);
  }

  @Override
  public long to(long length) {
    return shareStart(rank + 1, length);
  }

  private long shareStart(int member, long length) {
    if (length < 0) {
      throw new IllegalArgumentException(
          "cannot share out a length of " + length + "; it must be 0 or more");
    }
    return length / size * member + Math.min(member, length % size);
  }

  @Override
  public void await() throws InterruptedException {
    rounds.exchange(Signature.AWAIT, 0, FOREVER);
  }

  @Override
  public void await(Duration timeout) throws InterruptedException, TimeoutException {
    int absent = rounds.exchange(Signature.AWAIT, 0, Timeouts.nanos(timeout));
    if (absent >= 0) {
      throw new TimeoutException(
          rounds.describe(absent)
              + " of "
              + rounds
              + " did not arrive within "
              + timeout
              + ", so this member has left the team");
    }
  }

  @Override
  public double allReduce(double value, Op op) throws InterruptedException {
    rounds.exchange(
        Signature.of(Signature.REDUCE_DOUBLE, op), Double.doubleToRawLongBits(value), FOREVER);
    double result = Double.longBitsToDouble(rounds.value(0));
    for (int member = 1; member < size; member++) {
      result = combine(result, Double.longBitsToDouble(rounds.value(member)), op);
    }
    rounds.checkMapped();
    return result;
  }

  private static double combine(double left, double right, Op op) {
    return op == Op.SUM
        ? left + right
        : op == Op.MIN ? Math.min(left, right) : Math.max(left, right);
  }

  @Override
  public long allReduce(long value, Op op) throws InterruptedException {
    rounds.exchange(Signature.of(Signature.REDUCE_LONG, op), value, FOREVER);
    long result = rounds.value(0);
    for (int member = 1; member < size; member++) {
      long next = rounds.value(member);
      result =
          op == Op.SUM
              ? result + next
              : op == Op.MIN ? Math.min(result, next) : Math.max(result, next);
    }
    rounds.checkMapped();
    return result;
  }

  @Override
  public void allReduce(double[] values, Op op) throws InterruptedException {
    try {
      reduceArray(values, op);
    } catch (Error e) {
      rounds.failed = true;
      throw e;
    }
  }

  private void reduceArray(double[] values, Op op) throws InterruptedException {
    int signature = Signature.of(Signature.REDUCE_ARRAY, op);
    int step = Math.min(values.length, file.layout.bufferBytes / Double.BYTES);
    if (operand.length < step) {
      operand = new double[step];
    }
    int done = 0;
    do {
      int count = Math.min(values.length - done, step);
      file.doubles.put(rounds.nextBuffer() / Double.BYTES, values, done, count);
      rounds.exchange(signature, values.length, FOREVER);
      checkSameLength(values.length);
      file.doubles.get(rounds.buffer(0) / Double.BYTES, values, done, count);
      for (int member = 1; member < size; member++) {
        file.doubles.get(rounds.buffer(member) / Double.BYTES, operand, 0, count);
        combine(values, done, operand, count, op);
      }
      rounds.checkMapped();
      done += count;
    } while (done < values.length);
  }

  private static void combine(double[] into, int offset, double[] operand, int count, Op op) {
    for (int i = 0; i < count; i++) {
      into[offset + i] = combine(into[offset + i], operand[i], op);
    }
  }

  private void checkSameLength(int length) {
    for (int member = 0; member < size; member++) {
      long theirs = rounds.value(member);
      if (theirs != length) {
        rounds.checkMapped();
        rounds.giveUp();
        throw rounds.outOfStep(member, "allReduce of " + theirs + " values", "it with " + length);
      }
    }
  }

  @Override
  @SuppressWarnings("unchecked") // The members run the same program, and so agree on the type.
  public <T extends @Nullable Object> List<T> allGather(T value) throws InterruptedException {
    byte[][] payloads = exchangeBytes(Signature.GATHER, Payload.encode(value));
    List<T> values = new ArrayList<>(size);
    for (int member = 0; member < size; member++) {
      values.add(member == rank ? value : (T) Payload.decode(payloads[member]));
    }
    return Collections.unmodifiableList(values);
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // It is null only if the root's T may be.
  public <T extends @Nullable Object> T broadcast(int root, @Nullable T value)
      throws InterruptedException {
    if (root < 0 || root >= size) {
      throw new IllegalArgumentException(
          rounds + " has no rank " + root + "; give a root from 0 to " + (size - 1));
    }
    byte[][] payloads =
        exchangeBytes(
            Signature.of(Signature.BROADCAST, root),
            root == rank ? Payload.encode(value) : Payload.EMPTY);
    return root == rank ? value : (T) Payload.decode(payloads[root]);
  }

  /** Returns the other members' bytes, by rank. */
  private byte[][] exchangeBytes(int signature, byte[] own) throws InterruptedException {
    try {
      return exchangeInPieces(signature, own);
    } catch (Error e) {
      rounds.failed = true;
      throw e;
    }
  }

  private byte[][] exchangeInPieces(int signature, byte[] own) throws InterruptedException {
    byte[][] payloads = new byte[size][];
    int step = file.layout.bufferBytes;
    long longest = 0;
    long done = 0;
    do {
      int buffer = rounds.nextBuffer();
      if (done < own.length) {
        file.region.setBytes(buffer, own, (int) done, (int) Math.min(own.length - done, step));
      }
      rounds.exchange(signature, own.length, FOREVER);
      for (int member = 0; member < size; member++) {
        int length = (int) rounds.value(member);
        longest = Math.max(longest, length);
        if (done == 0) {
          payloads[member] = member == rank ? own : new byte[length];
        }
        if (member != rank && done < length) {
          file.region.getBytes(
              rounds.buffer(member),
              payloads[member],
              (int) done,
              (int) Math.min(length - done, step));
        }
      }
      rounds.checkMapped();
      done += step;
    } while (done < longest);
    return payloads;
  }

  @Override
  public void close() {
    rounds.close();
  }

  @Override
  public String toString() {
    return "rank " + rank + " of " + size + " in " + rounds;
  }
}
