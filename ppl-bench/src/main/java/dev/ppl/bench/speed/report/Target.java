package dev.ppl.bench.speed.report;

/** The most that the library may measure: a multiple of a peer, or the peer and a margin. */
public record Target(double factor, double margin) {
  /** For a peer that is shown only for comparison. */
  public static final Target NONE = new Target(0, 0);

  public static Target times(double factor) {
    return new Target(factor, 0);
  }

  public static Target plus(double margin) {
    return new Target(1, margin);
  }

  boolean exists() {
    return factor != 0;
  }
}
