package dev.ppl.cli.report;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * The moments at which a count went up or down by one. They come in any order and are replayed in
 * order of time. Each takes about three bytes, since they are kept as sorted runs of differences.
 */
final class ChangeLog {
  /** Hears of the changes. */
  interface Listener {
    void changed(double micros, int by);
  }

  private static final int RUN_LENGTH = 4096;
  private static final int DIGIT_BITS = 7;
  private static final int MORE_DIGITS = 1 << DIGIT_BITS;

  private final List<byte[]> runs = new ArrayList<>();

  /** Each is nanoseconds &lt;&lt; 1 | whether the count went up. */
  private long[] unsorted = new long[4];

  private int size;

  void add(double micros, boolean up) {
    if (size == RUN_LENGTH) {
      endRun();
    } else if (size == unsorted.length) {
      unsorted = Arrays.copyOf(unsorted, 2 * size);
    }
    unsorted[size++] = Math.round(micros * 1000) << 1 | (up ? 1 : 0);
  }

  private void endRun() {
    Arrays.sort(unsorted, 0, size);
    ByteArrayOutputStream run = new ByteArrayOutputStream();
    for (int i = 0; i < size; i++) {
      long difference = unsorted[i] - (i == 0 ? 0 : unsorted[i - 1]);
      for (; difference >= MORE_DIGITS; difference >>>= DIGIT_BITS) {
        run.write((int) difference | MORE_DIGITS);
      }
      run.write((int) difference);
    }
    runs.add(run.toByteArray());
    size = 0;
  }

  /** Replays these changes together with those of another log. */
  void replayWith(ChangeLog other, Listener listener) {
    PriorityQueue<Cursor> cursors =
        new PriorityQueue<>(Comparator.comparingLong(cursor -> cursor.change));
    for (ChangeLog log : List.of(this, other)) {
      log.endRun();
      log.runs.stream().map(Cursor::new).filter(Cursor::advance).forEach(cursors::add);
    }
    for (Cursor next = cursors.poll(); next != null; next = cursors.poll()) {
      listener.changed((next.change >>> 1) / 1000.0, (next.change & 1) == 1 ? 1 : -1);
      if (next.advance()) {
        cursors.add(next);
      }
    }
  }

  private static final class Cursor {
    private final byte[] run;
    private int position;
    long change;

    Cursor(byte[] run) {
      this.run = run;
    }

    boolean advance() {
      for (int shift = 0; position < run.length; shift += DIGIT_BITS) {
        byte digit = run[position++];
        change += (long) (digit & (MORE_DIGITS - 1)) << shift;
        if ((digit & MORE_DIGITS) == 0) {
          return true;
        }
      }
      return false;
    }
  }
}
