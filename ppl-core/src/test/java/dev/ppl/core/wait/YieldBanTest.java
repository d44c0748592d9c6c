package dev.ppl.core.wait;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class YieldBanTest {
  private static final long MILLI = 1_000_000;

  private final YieldBan ban = new YieldBan();

  /** On Java 25, 64 members on two cores lose 2 s to their own compilers. */
  @Test
  void theWarmUpOfALargeGroupBansNothing() {
    lose(2_500, 32);
    assertThat(ban.permitsWait()).isTrue();
  }

  @Test
  void norDoesASliceThatASmallGroupLosesAfterIt() {
    lose(2_500, 32);
    lose(5, 1);
    assertThat(ban.permitsWait()).isTrue();
  }

  @Test
  void aLastingLoadBansYielding() {
    lose(600, 4);
    assertThat(ban.permitsWait()).isFalse();
  }

  private void lose(int millis, int membersPerCore) {
    for (int lost = 0; lost < millis; lost += 5) {
      ban.permitsWait();
      ban.onLostSlice(5 * MILLI, membersPerCore, System.nanoTime() + 60_000 * MILLI);
    }
  }

  @Test
  void bansOnYieldingDoubleUnderALastingLoadUpToALimit() {
    LongStream bans = LongStream.iterate(0, last -> YieldBan.nextBanNanos(last, 32 * MILLI));
    assertThat(bans.skip(1).limit(5).map(nanos -> nanos / MILLI))
        .containsExactly(1024L, 2048L, 4096L, 8000L, 8000L);
  }

  @Test
  void aBanAfterALoadHasEasedIsShortAgain() {
    assertThat(YieldBan.nextBanNanos(8000 * MILLI, 3 * MILLI)).isEqualTo(96 * MILLI);
  }
}
