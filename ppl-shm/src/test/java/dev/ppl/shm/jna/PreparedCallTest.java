package dev.ppl.shm.jna;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import dev.ppl.shm.Platforms;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The fall-back is silent, so nothing else would notice that a new JNA has slowed every sleep. */
class PreparedCallTest {
  @BeforeEach
  void loadJna() {
    assumeTrue(Platforms.current().name().equals("native"));
  }

  @Test
  void allSevenArgumentsArriveInOrder() {
    try (Memory text = new Memory(64);
        Memory format = new Memory(64)) {
      format.setString(0, "%ld %ld %ld %ld");
      long length =
          PreparedCall.of("snprintf")
              .call(Pointer.nativeValue(text), 64, Pointer.nativeValue(format), 4, 5, 6, -1L << 40);
      assertThat(text.getString(0)).isEqualTo("4 5 6 -1099511627776").hasSize((int) length);
    }
  }

  @Test
  void threadsThatCallAtOnceEachGetTheirOwnResult() {
    PreparedCall labs = PreparedCall.of("labs");
    LongStream values = LongStream.range(Long.MAX_VALUE - 1_000_000, Long.MAX_VALUE).parallel();
    assertThat(values.filter(value -> labs.call(-value, 0, 0, 0, 0, 0, 0) != value).count())
        .isZero();
  }

  @Test
  void anUnknownFunctionIsDeclined() {
    assertThat(PreparedCall.of("no such function")).isNull();
  }
}
