package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.CountingSemaphore;
import dev.ppl.DoubleArray;
import dev.ppl.LongArray;
import dev.ppl.Ppl;

/**
 * A self-scheduling matrix product, after Example 6-2 of the PPL$ manual: a master fills the
 * matrices, and everyone takes a few rows at a time under a mutex.
 */
public final class MatrixProduct {
  private static final int ROWS_AT_A_TIME = 5;

  private final int size;
  private final DoubleArray left;
  private final DoubleArray right;
  private final DoubleArray product;
  private final LongArray nextRow = Ppl.createLongs("next row", 1);
  private final CountingSemaphore mutex = Ppl.createSemaphore("mutex");

  private MatrixProduct(int size) {
    this.size = size;
    long length = (long) size * size;
    left = Ppl.createDoubles("left", length);
    right = Ppl.createDoubles("right", length);
    product = Ppl.createDoubles("product", length);
  }

  public static void main(String[] args) throws InterruptedException {
    Options options = new Options(args);
    int size = options.number("--size", 500, 1, 4000);
    int processes = options.processes();
    options.end();

    MatrixProduct matrices = new MatrixProduct(size);
    LongArray rowsDone = Ppl.createLongs("rows", processes);
    Barrier all = Ppl.createBarrier("all", processes);
    int me = Ppl.index();
    if (me == 0) {
      Ppl.abnormalExit().enableSignal();
      Ppl.spawn(processes - 1);
      matrices.fill();
    }
    all.await();
    rowsDone.set(me, matrices.multiply());
    all.await();
    if (me == 0) {
      Verdict.print("product of two %d x %d matrices on %d JVMs", size, size, processes);
      for (int index = 0; index < processes; index++) {
        Verdict.print("JVM %d computed %d rows", index, rowsDone.get(index));
      }
      Verdict.agrees(matrices.isRight(), "the closed form of every entry");
    }
  }

  private void fill() {
    for (long row = 0; row < size; row++) {
      for (long column = 0; column < size; column++) {
        left.set(row * size + column, (double) (row + column));
        right.set(row * size + column, (double) (row - column));
      }
    }
  }

  /** Computes rows until none is left, and returns how many. */
  private int multiply() throws InterruptedException {
    int rows = 0;
    for (long first = takeRows(); first < size; first = takeRows()) {
      for (long row = first; row < Math.min(first + ROWS_AT_A_TIME, size); row++) {
        computeRow(row);
        rows++;
      }
    }
    return rows;
  }

  private long takeRows() throws InterruptedException {
    try (CountingSemaphore.Permit held = mutex.hold()) {
      long first = nextRow.get(0);
      nextRow.set(0, first + ROWS_AT_A_TIME);
      return first;
    }
  }

  private void computeRow(long row) {
    double[] sums = new double[size];
    for (long inner = 0; inner < size; inner++) {
      double factor = left.get(row * size + inner);
      for (int column = 0; column < size; column++) {
        sums[column] += factor * right.get(inner * size + column);
      }
    }
    product.set(row * size, sums);
  }

  /** An entry is the sum over k of (row + k)(k - column), which a double holds exactly. */
  private boolean isRight() {
    long sum = size * (size - 1L) / 2;
    long sumOfSquares = sum * (2L * size - 1) / 3;
    for (long row = 0; row < size; row++) {
      for (long column = 0; column < size; column++) {
        long expected = sumOfSquares + (row - column) * sum - row * column * size;
        if (product.get(row * size + column) != (double) expected) {
          return false;
        }
      }
    }
    return true;
  }
}
