package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class GroupBackoffTest {
  private static final long MILLI = 1_000_000;

  @Test
  void bansOnYieldingDoubleUnderALastingLoadUpToALimit() {
    LongStream bans = LongStream.iterate(0, last -> GroupBackoff.nextBanNanos(last, 32 * MILLI));
    assertThat(bans.skip(1).limit(5).map(nanos -> nanos / MILLI))
        .containsExactly(1024L, 2048L, 4096L, 8000L, 8000L);
  }

  /** On Java 25, 64 members on two cores lose 2 s to their own compilers, and 16 lose 0.5 s. */
  @Test
  void aWarmUpLeavesRoomInTheBucket() {
    assertThat(GroupBackoff.bucketNanos(64, 2)).isGreaterThan(3000 * MILLI);
    assertThat(GroupBackoff.bucketNanos(16, 2)).isGreaterThan(750 * MILLI);
  }

  @Test
  void aBanAfterALoadHasEasedIsShortAgain() {
    assertThat(GroupBackoff.nextBanNanos(8000 * MILLI, 3 * MILLI)).isEqualTo(96 * MILLI);
  }
}
