package dev.ppl.bench.speed.report;

import java.math.BigDecimal;
import java.math.MathContext;

/** What a row's values count. */
public enum Unit {
  NANOSECONDS,
  PERCENT_OF_A_CORE,
  MEBIBYTES;

  /** Returns a value for people. */
  public String format(double value) {
    return switch (this) {
      case PERCENT_OF_A_CORE -> digits(value) + " %";
      case MEBIBYTES -> digits(value) + " MiB";
      case NANOSECONDS ->
          value < 1e3
              ? digits(value) + " ns"
              : value < 1e6
                  ? digits(value / 1e3) + " µs"
                  : value < 1e9 ? digits(value / 1e6) + " ms" : digits(value / 1e9) + " s";
    };
  }

  static String digits(double value) {
    return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
