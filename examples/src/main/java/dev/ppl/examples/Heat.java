package dev.ppl.examples;

import dev.ppl.Barrier;
import dev.ppl.DoubleArray;
import dev.ppl.Ppl;
import java.util.Arrays;

/**
 * Heat spreading from the top edge of a square plate, by Jacobi's method. Each JVM sweeps a band of
 * rows from one grid into the other, and all meet at a barrier before the grids change roles.
 */
public final class Heat {
  private static final double EDGE_DEGREES = 100;

  private Heat() {}

  public static void main(String[] args) throws InterruptedException {
    Options options = new Options(args);
    int size = options.number("--size", 128, 3, 4000);
    int sweeps = options.number("--sweeps", 5000, 1, Integer.MAX_VALUE);
    int processes = options.processes();
    options.end();

    long length = (long) size * size;
    DoubleArray[] grids = {Ppl.createDoubles("even", length), Ppl.createDoubles("odd", length)};
    Barrier all = Ppl.createBarrier("all", processes);
    int me = Ppl.index();
    if (me == 0) {
      grids[0].set(0, coldPlate(size));
      grids[1].set(0, coldPlate(size));
      Ppl.abnormalExit().enableSignal();
      Ppl.spawn(processes - 1);
      Verdict.print("%d sweeps of a %d x %d plate on %d JVMs", sweeps, size, size, processes);
    }

    int firstRow = 1 + (size - 2) * me / processes;
    int endRow = 1 + (size - 2) * (me + 1) / processes;
    for (int sweep = 0; sweep < sweeps; sweep++) {
      sweep(grids[sweep % 2], grids[1 - sweep % 2], size, firstRow, endRow);
      all.await();
    }

    if (me == 0) {
      double[] plate = grids[sweeps % 2].toArray();
      Verdict.print("the centre is at %.6f degrees", plate[size / 2 * size + size / 2]);
      Verdict.agrees(Arrays.equals(plate, serial(size, sweeps)), "a serial run, bit for bit");
    }
  }

  private static void sweep(DoubleArray from, DoubleArray to, int size, int firstRow, int endRow) {
    for (int row = firstRow; row < endRow; row++) {
      for (int at = row * size + 1; at < (row + 1) * size - 1; at++) {
        double around =
            from.get(at - size) + from.get(at + size) + from.get(at - 1) + from.get(at + 1);
        to.set(at, around / 4);
      }
    }
  }

  private static double[] serial(int size, int sweeps) {
    double[][] grids = {coldPlate(size), coldPlate(size)};
    for (int sweep = 0; sweep < sweeps; sweep++) {
      double[] from = grids[sweep % 2];
      double[] to = grids[1 - sweep % 2];
      for (int row = 1; row < size - 1; row++) {
        for (int at = row * size + 1; at < (row + 1) * size - 1; at++) {
          to[at] = (from[at - size] + from[at + size] + from[at - 1] + from[at + 1]) / 4;
        }
      }
    }
    return grids[sweeps % 2];
  }

  private static double[] coldPlate(int size) {
    double[] plate = new double[size * size];
    Arrays.fill(plate, 0, size, EDGE_DEGREES);
    return plate;
  }
}
