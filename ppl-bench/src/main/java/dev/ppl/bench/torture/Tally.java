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
 * What the workers of one phase say they have done. It is a mapped file of longs that owes nothing
 * to the library, so that it can judge it. Each trial has a page of its own.
 *
 * <p>A token names one participation: its worker's number, and how many that worker had before.
 */
final class Tally {
  static final int PAGE_WORDS = 1 << 18;

  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());
  private static final int PAGE_BYTES = PAGE_WORDS * Long.BYTES;
  private static final int STAY_BITS = 16;
  private static final int STAYS = (1 << STAY_BITS) - 1;
  private static final long KILLED = 1L << STAY_BITS;

  /** In the first page. Word n is the fate of worker n: its ended participations, and KILLED. */
  private static final int DEPARTURES = 0;

  private static final int LULL = PAGE_WORDS - 1;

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
    long mark(int word, long bits) {
      return (long) LONGS.getAndBitwiseOr(bytes, word * Long.BYTES, bits);
    }
  }

  private final ByteBuffer bytes;
  private final Page fates;

  /** Maps a ledger, which is all zeroes if the file is new. */
  Tally(Path file) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      bytes =
          channel.map(
              FileChannel.MapMode.READ_WRITE, 0, (Subject.values().length + 1L) * PAGE_BYTES);
    }
    fates = new Page(bytes.slice(0, PAGE_BYTES));
  }

  @SuppressWarnings("EnumOrdinal") // a ledger lasts one phase, and all its users run one build
  Page page(Subject subject) {
    return new Page(bytes.slice((subject.ordinal() + 1) * PAGE_BYTES, PAGE_BYTES));
  }

  /** Returns the token of a worker's present participation. Workers count from 1. */
  int token(int worker) {
    return worker << STAY_BITS | (int) (fates.get(worker) & STAYS);
  }

  /** Comes before the close. */
  void noteLeaving(int worker) {
    fates.add(DEPARTURES, 1);
    fates.add(worker, 1);
  }

  /** Comes before the signal. */
  void noteKilling(int worker) {
    fates.add(DEPARTURES, 1);
    fates.mark(worker, KILLED);
  }

  /** In a lull the workers slow down, which leaves the cores to a peer that is joining. */
  void setLull(boolean lull) {
    fates.swap(LULL, lull ? 1 : 0);
  }

  boolean isLull() {
    return fates.get(LULL) != 0;
  }

  long departures() {
    return fates.get(DEPARTURES);
  }

  /** Tells whether a participation may have lost what it held. */
  boolean isGone(int token) {
    return fates.get(token >>> STAY_BITS) != (token & STAYS);
  }

  /** Tells whether a participation was killed before it began to leave. */
  boolean wasKilled(int token) {
    return fates.get(token >>> STAY_BITS) == (KILLED | (token & STAYS));
  }

  static String describe(int token) {
    return "worker " + (token >>> STAY_BITS) + " (participation " + (token & STAYS) + ")";
  }
}
