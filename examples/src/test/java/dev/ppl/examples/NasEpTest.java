package dev.ppl.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.examples.NasEp.Sums;
import java.util.List;
import org.junit.jupiter.api.Test;

class NasEpTest {
  @Test
  void answerThatIsSlightlyOffIsAMismatch() {
    Sums right = NasEp.S.published();
    assertThat(NasEp.S.verifies(right.plus(new Sums(1e-6, 1e-6, 0)))).isTrue();
    for (Sums error :
        List.of(
            new Sums(1e-4, 0, 0),
            new Sums(0, 1e-4, 0),
            new Sums(0, 0, 1),
            new Sums(Double.NaN, 0, 0))) {
      assertThatThrownBy(() -> Verdict.agrees(NasEp.S.verifies(right.plus(error)), "NASA's"))
          .isInstanceOf(Verdict.Mismatch.class);
    }
  }
}
