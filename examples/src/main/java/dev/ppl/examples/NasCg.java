package dev.ppl.examples;

/**
 * The "conjugate gradient" kernel of NASA's NAS Parallel Benchmarks, with the published answer for
 * each problem class. It estimates an eigenvalue of a random sparse matrix; see {@link CgSolver}.
 */
public enum NasCg {
  S(1_400, 7, 10, 8.5971775078648),
  W(7_000, 8, 12, 10.362595087124),
  A(14_000, 11, 20, 17.130235054029);

  private static final double TOLERANCE = 1e-10;

  final int order;

  /** The random entries of each of the vectors that the matrix is made from. */
  final int entries;

  final double shift;
  final double published;

  NasCg(int order, int entries, double shift, double published) {
    this.order = order;
    this.entries = entries;
    this.shift = shift;
    this.published = published;
  }

  /** Tells whether an estimate is within a relative 1e-10 of NASA's. */
  public boolean verifies(double estimate) {
    return Math.abs(estimate - published) <= TOLERANCE * published;
  }
}
