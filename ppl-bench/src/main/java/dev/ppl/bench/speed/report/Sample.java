package dev.ppl.bench.speed.report;

/**
 * One round of one contender.
 *
 * @param value what the row measures, for one operation
 * @param allocated heap bytes for one operation; NaN if not known
 */
public record Sample(double value, double allocated) {
  public static Sample of(double value) {
    return new Sample(value, Double.NaN);
  }
}
