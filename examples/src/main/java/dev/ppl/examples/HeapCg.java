package dev.ppl.examples;

/** NAS CG over Java arrays, for threads: the baseline for {@link SharedCg}, with the same loops. */
final class HeapCg extends CgSolver {
  private final int[] rowStart;
  private final int[] columns;
  private final double[] values;
  private final double[] x;
  private final double[] z;
  private final double[] p;
  private final double[] q;
  private final double[] r;

  HeapCg(NasCg problem, CgMatrix matrix, double[][] vectors, Ranks ranks, long from, long to) {
    super(problem, ranks, from, to);
    rowStart = matrix.rowStart;
    columns = matrix.columns;
    values = matrix.values;
    x = vectors[0];
    z = vectors[1];
    p = vectors[2];
    q = vectors[3];
    r = vectors[4];
  }

  @Override
  void setXToOnes() {
    for (int i = from; i < to; i++) {
      x[i] = 1;
    }
  }

  @Override
  double start() {
    for (int i = from; i < to; i++) {
      z[i] = 0;
      r[i] = x[i];
      p[i] = x[i];
    }
    return dot(r, r);
  }

  @Override
  double multiply() {
    for (int i = from; i < to; i++) {
      q[i] = rowTimes(i, p);
    }
    return dot(p, q);
  }

  private double rowTimes(int row, double[] vector) {
    double sum = 0;
    for (int k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      sum += values[k] * vector[columns[k]];
    }
    return sum;
  }

  @Override
  double advance(double alpha) {
    for (int i = from; i < to; i++) {
      z[i] = z[i] + alpha * p[i];
      r[i] = r[i] - alpha * q[i];
    }
    return dot(r, r);
  }

  @Override
  void updateDirection(double beta) {
    for (int i = from; i < to; i++) {
      p[i] = r[i] + beta * p[i];
    }
  }

  @Override
  double squaredResidual() {
    for (int i = from; i < to; i++) {
      r[i] = x[i] - rowTimes(i, z);
    }
    return dot(r, r);
  }

  @Override
  double xDotZ() {
    return dot(x, z);
  }

  @Override
  double zDotZ() {
    return dot(z, z);
  }

  private double dot(double[] left, double[] right) {
    double sum = 0;
    for (int i = from; i < to; i++) {
      sum += left[i] * right[i];
    }
    return sum;
  }

  @Override
  void setXToZTimes(double factor) {
    for (int i = from; i < to; i++) {
      x[i] = factor * z[i];
    }
  }
}
