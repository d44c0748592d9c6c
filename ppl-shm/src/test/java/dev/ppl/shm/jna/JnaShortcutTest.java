package dev.ppl.shm.jna;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.shm.Platforms;
import org.junit.jupiter.api.Test;

class JnaShortcutTest {
  private static native long labs(long value);

  /**
   * The fall-back is silent, so nothing else would notice that a new JNA has slowed every start.
   */
  @Test
  void shortcutWorksWithTheJnaOfThisBuild() {
    assumeTrue(Platforms.current().name().equals("native"));
    assertThat(JnaShortcut.tryRegister(JnaShortcutTest.class)).isTrue();
    assertThat(labs(Long.MIN_VALUE + 1)).isEqualTo(Long.MAX_VALUE);
  }
}
