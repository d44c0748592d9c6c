package dev.ppl.bench.torture;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * What the workers of one phase say they have done. It is a mapped file of longs that does not use
 * the library, so it is an independent record to check the library against. Each trial has a page
 * of its own.
 *
 * <p>A token names one participation: its worker's number, and how many that worker had before.
 */
final class Tally {
  static final int PAGE_WORDS = 1 << 18;

  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
  private static final int PAGE_BYTES = PAGE_WORDS * Long.BYTES;
  private static final int PARTICIPATION_BITS = 16;
  private static final int PARTICIPATION_MASK = (1 << PARTICIPATION_BITS) - 1;
  private static final long KILLED = 1L << PARTICIPATION_BITS;

  /** In the first page. Word n is the state of worker n: its ended participations, and KILLED. */
  private static final int DEPARTURES = 0;

  private static final int THROTTLED = PAGE_WORDS - 1;

  /** Words that are read and changed atomically. */
  static final class Page {
    private final ByteBuffer bytes;

    private Page(ByteBuffer bytes) {
      this.bytes = bytes;
    }

    long get(int word) {
      return (long) LONGS.getVolatile(bytes, word * Long.BYTES);
    }

    long swap(int word, long value) {
      return (long) LONGS.getAndSet(bytes, word * Long.BYTES, value);
    }

    boolean replace(int word, long expected, long value) {
      return LONGS.compareAndSet(bytes, word * Long.BYTES, expected, value);
    }

    /** Returns the earlier value. */
    long add(int word, long delta) {
      return (long) LONGS.getAndAdd(bytes, word * Long.BYTES, delta);
    }

    /** Returns the earlier value. */
    long setBits(int word, long bits) {
      return (long) LONGS.getAndBitwiseOr(bytes, word * Long.BYTES, bits);
    }
  }

  final Path file;

  private final ByteBuffer bytes;
  private final Page workerStates;

  /** Maps a tally, which is all zeroes if the file is new. */
  Tally(Path file) throws IOException {
    this.file = file;
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      bytes =
          channel.map(
              FileChannel.MapMode.READ_WRITE, 0, (TrialKind.values().length + 1L) * PAGE_BYTES);
    }
    workerStates = new Page(bytes.slice(0, PAGE_BYTES));
  }

  @SuppressWarnings("EnumOrdinal") // a tally lasts one phase, and all its users run one build
  Page page(TrialKind kind) {
    return new Page(bytes.slice((kind.ordinal() + 1) * PAGE_BYTES, PAGE_BYTES));
  }

  /** Returns the token of a worker's present participation. Workers count from 1. */
  int token(int worker) {
    return worker << PARTICIPATION_BITS | (int) (workerStates.get(worker) & PARTICIPATION_MASK);
  }

  /** Must be called before the worker closes its participation. */
  void noteLeaving(int worker) {
    workerStates.add(DEPARTURES, 1);
    workerStates.add(worker, 1);
  }

  /** Must be called before SIGKILL is sent. */
  void noteKilling(int worker) {
    workerStates.add(DEPARTURES, 1);
    workerStates.setBits(worker, KILLED);
  }

  /** Throttled workers pause between steps, which leaves the cores to a peer that is joining. */
  void setThrottled(boolean throttled) {
    workerStates.swap(THROTTLED, throttled ? 1 : 0);
  }

  boolean isThrottled() {
    return workerStates.get(THROTTLED) != 0;
  }

  long departures() {
    return workerStates.get(DEPARTURES);
  }

  /** Tells whether a participation may have lost what it held. */
  boolean isGone(int token) {
    return workerStates.get(token >>> PARTICIPATION_BITS) != (token & PARTICIPATION_MASK);
  }

  /** Tells whether a participation was killed before it began to leave. */
  boolean wasKilled(int token) {
    return workerStates.get(token >>> PARTICIPATION_BITS)
        == (KILLED | (token & PARTICIPATION_MASK));
  }

  static String describe(int token) {
    return "worker "
        + (token >>> PARTICIPATION_BITS)
        + " (participation "
        + (token & PARTICIPATION_MASK)
        + ")";
  }
}
