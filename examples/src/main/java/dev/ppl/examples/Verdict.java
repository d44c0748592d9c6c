package dev.ppl.examples;

import com.google.errorprone.annotations.FormatMethod;
import dev.ppl.examples.NasEp.Sums;
import java.util.Locale;

/** How an example reports whether its answer is right. */
final class Verdict {
  /** A wrong answer. */
  static final class Mismatch extends IllegalStateException {
    private static final long serialVersionUID = 1;

    Mismatch(String message) {
      super(message);
    }
  }

  private Verdict() {}

  static void agrees(boolean agrees, String reference) {
    if (!agrees) {
      throw new Mismatch("the result differs from " + reference);
    }
    System.out.println("verified against " + reference);
  }

  /** Prints NAS EP's results beside the published ones, and judges them. */
  static void agrees(NasEp problem, Sums sums) {
    Sums published = problem.published();
    print("%-10s %24s %24s", "", "computed", "published");
    print("%-10s %,24d %,24d", "accepted", sums.accepted(), published.accepted());
    print("%-10s %24.15e %24.15e", "sum of X", sums.x(), published.x());
    print("%-10s %24.15e %24.15e", "sum of Y", sums.y(), published.y());
    agrees(problem.verifies(sums), "NASA's published answer");
  }

  /** Prints a line that reads the same in every locale. */
  @FormatMethod
  static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}
