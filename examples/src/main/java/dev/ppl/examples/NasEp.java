package dev.ppl.examples;

import com.google.errorprone.annotations.Immutable;
import java.io.Serializable;

/**
 * The "embarrassingly parallel" kernel of NASA's NAS Parallel Benchmarks, with the published answer
 * for each problem class. It draws pairs of uniform numbers and turns those inside the unit circle
 * into Gaussian pairs. Batches are independent, and the same in every class.
 */
public enum NasEp {
  S(24, new Sums(-3.247834652034740e+3, -6.958407078382297e+3, 13_176_389)),
  W(25, new Sums(-2.863319731645753e+3, -6.320053679109499e+3, 26_354_769)),
  A(28, new Sums(-4.295875165629892e+3, -1.580732573678431e+4, 210_832_767));

  private static final int LOG_BATCH_PAIRS = 16;
  private static final long SEED = 271_828_183;
  private static final long MULTIPLIER = 1_220_703_125; // 5^13
  private static final long MODULUS_MASK = (1L << 46) - 1;
  private static final double TOLERANCE = 1e-8;

  /** The sums of the Gaussian pairs' two coordinates, and the number of pairs. */
  @Immutable
  public record Sums(double x, double y, long accepted) implements Serializable {
    public static final Sums ZERO = new Sums(0, 0, 0);

    public Sums plus(Sums other) {
      return new Sums(x + other.x, y + other.y, accepted + other.accepted);
    }
  }

  private final int logPairs;
  private final Sums published;

  NasEp(int logPairs, Sums published) {
    this.logPairs = logPairs;
    this.published = published;
  }

  /** Returns the number of batches, of 65,536 pairs each, in this class. */
  public int batches() {
    return 1 << (logPairs - LOG_BATCH_PAIRS);
  }

  /** Returns NASA's answer for this class. */
  public Sums published() {
    return published;
  }

  /** Tells whether the count is the published one, and both sums are within a relative 1e-8. */
  public boolean verifies(Sums sums) {
    return sums.accepted == published.accepted
        && Math.abs(sums.x / published.x - 1) <= TOLERANCE
        && Math.abs(sums.y / published.y - 1) <= TOLERANCE;
  }

  /** Computes one batch, numbered from 0. */
  public static Sums batch(long number) {
    // A product overflows, but its low 46 bits are right, and they are all that is kept.
    long state = (SEED * multiplierToThe(number << (LOG_BATCH_PAIRS + 1))) & MODULUS_MASK;
    double x = 0;
    double y = 0;
    long accepted = 0;
    for (int pair = 0; pair < 1 << LOG_BATCH_PAIRS; pair++) {
      state = (state * MULTIPLIER) & MODULUS_MASK;
      double u = 0x1p-45 * (double) state - 1;
      state = (state * MULTIPLIER) & MODULUS_MASK;
      double v = 0x1p-45 * (double) state - 1;
      double t = u * u + v * v;
      if (t <= 1) {
        double factor = Math.sqrt(-2 * Math.log(t) / t);
        x += u * factor;
        y += v * factor;
        accepted++;
      }
    }
    return new Sums(x, y, accepted);
  }

  private static long multiplierToThe(long exponent) {
    long power = 1;
    long square = MULTIPLIER;
    for (long bits = exponent; bits != 0; bits >>>= 1) {
      if ((bits & 1) != 0) {
        power *= square;
      }
      square *= square;
    }
    return power & MODULUS_MASK;
  }
}
