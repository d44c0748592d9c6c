package dev.ppl.examples;

/**
 * One rank's part in NAS CG: inverse iteration, in which each system Az = x is solved by 25 steps
 * of conjugate gradients. A rank owns a band of rows. Subclasses differ only in where the vectors
 * are.
 */
public abstract class CgSolver {
  private static final int ITERATIONS = 15;
  private static final int STEPS = 25;

  /** How the ranks synchronize and add up their values. */
  public interface Ranks {
    /** Returns the sum of every rank's value, once all have given theirs. */
    double sum(double own) throws InterruptedException;

    /** Waits for all ranks. */
    void await() throws InterruptedException;
  }

  // This rank's rows.
  final int from;
  final int to;

  private final NasCg problem;
  private final Ranks ranks;
  private double residual;

  CgSolver(NasCg problem, Ranks ranks, long from, long to) {
    this.problem = problem;
    this.ranks = ranks;
    this.from = (int) from; // Loops with an int counter compile to faster code.
    this.to = (int) to;
  }

  /**
   * Runs the whole benchmark together with the other ranks, and returns the eigenvalue's estimate.
   */
  public final double estimate() throws InterruptedException {
    double estimate = 0;
    setXToOnes();
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      double rho = ranks.sum(start());
      for (int step = 0; step < STEPS; step++) {
        double alpha = rho / ranks.sum(multiply());
        double nextRho = ranks.sum(advance(alpha));
        updateDirection(nextRho / rho);
        rho = nextRho;
        ranks.await(); // The next product reads every rank's part of p.
      }
      residual = Math.sqrt(ranks.sum(squaredResidual()));
      estimate = problem.shift + 1 / ranks.sum(xDotZ());
      setXToZTimes(1 / Math.sqrt(ranks.sum(zDotZ())));
    }
    return estimate;
  }

  /** Returns the length of x - Az after the last system. */
  final double residual() {
    return residual;
  }

  abstract void setXToOnes();

  /** Sets z = 0 and p = r = x, and returns r.r. */
  abstract double start();

  /** Sets q = Ap, and returns p.q. */
  abstract double multiply();

  /** Adds alpha p to z, takes alpha q from r, and returns r.r. */
  abstract double advance(double alpha);

  /** Sets p = r + beta p. */
  abstract void updateDirection(double beta);

  abstract double squaredResidual();

  abstract double xDotZ();

  abstract double zDotZ();

  abstract void setXToZTimes(double factor);
}
