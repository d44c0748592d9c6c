package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.LongArray;
import dev.ppl.Ppl;
import dev.ppl.WorkQueue;

/**
 * Counts the ways to place N queens. A work item is a board with its first rows filled: a shallow
 * one makes more items, and a deeper one is searched to the end.
 */
public final class Queens {
  private static final int SHARED_ROWS = 3;

  /** Sequence A000170 of the OEIS, from one queen on. */
  private static final long[] KNOWN = {
    1, 0, 0, 2, 10, 4, 40, 92, 352, 724, 2680, 14_200, 73_712, 365_596, 2_279_184, 14_772_512
  };

  private final int everyColumn;

  private Queens(int size) {
    everyColumn = (1 << size) - 1;
  }

  public static void main(String[] args) throws InterruptedException {
    Options options = new Options(args);
    int size = options.number("--size", 13, 1, KNOWN.length);
    int processes = options.processes();
    options.end();

    Queens queens = new Queens(size);
    WorkQueue boards = Ppl.createWorkQueue("boards");
    LongArray solutions = Ppl.createLongs("solutions", 1);
    LongArray items = Ppl.createLongs("items", processes);
    Barrier all = Ppl.createBarrier("all", processes);
    int me = Ppl.index();
    if (me == 0) {
      boards.insert(0); // the empty board
      Ppl.abnormalExit().enableSignal();
      Ppl.spawn(processes - 1);
    }
    all.await();
    boards.drain(
        board -> {
          solutions.getAndAdd(0, queens.solve(board, boards));
          items.getAndAdd(me, 1);
        });
    all.await();

    if (me == 0) {
      Verdict.print("%d queens: %,d solutions", size, solutions.get(0));
      for (int index = 0; index < processes; index++) {
        Verdict.print("JVM %d worked on %d items", index, items.get(index));
      }
      Verdict.agrees(solutions.get(0) == KNOWN[size - 1], "the known count");
    }
  }

  /**
   * Returns the solutions that it found itself, and queues the rest of the work. A board is three
   * 16-bit sets: the squares of the next row attacked along columns and along either diagonal.
   */
  private long solve(long board, WorkQueue boards) {
    int columns = (int) board & everyColumn;
    int rising = (int) (board >> 16) & everyColumn;
    int falling = (int) (board >> 32) & everyColumn;
    if (columns == everyColumn) {
      return 1;
    }
    long solutions = 0;
    for (int free = everyColumn & ~(columns | rising | falling); free != 0; free &= free - 1) {
      long queen = Integer.lowestOneBit(free);
      long next =
          (columns | queen)
              | ((((rising | queen) << 1) & everyColumn) << 16)
              | (((falling | queen) >> 1) << 32);
      if (Integer.bitCount(columns) < SHARED_ROWS) {
        boards.insert(next);
      } else {
        solutions += solve(next, boards);
      }
    }
    return solutions;
  }
}
