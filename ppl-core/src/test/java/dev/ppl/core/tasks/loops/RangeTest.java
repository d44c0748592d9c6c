package dev.ppl.core.tasks.loops;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RangeTest {
  @Property
  void theCountIsExactForAnyBoundsAndStep(@ForAll long from, @ForAll long to, @ForAll long step) {
    Assume.that(step != 0);
    BigInteger stride = BigInteger.valueOf(step);
    BigInteger span =
        BigInteger.valueOf(to)
            .subtract(BigInteger.valueOf(from))
            .multiply(BigInteger.valueOf(stride.signum()));
    BigInteger expected =
        span.max(BigInteger.ZERO).add(stride.abs()).subtract(BigInteger.ONE).divide(stride.abs());

    Range range = new Range(from, to, step);

    assertThat(Long.toUnsignedString(range.iterations())).isEqualTo(expected.toString());
    assertThat(range.defaultChunk()).isPositive();
  }
}
