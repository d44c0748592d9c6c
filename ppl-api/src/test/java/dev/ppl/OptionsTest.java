package dev.ppl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class OptionsTest {
  @Test
  void aSetterLeavesItsReceiverUnchanged() {
    SpawnOptions base = SpawnOptions.defaults().jvmOptions("-Xmx1g").environment("A", "1");
    SpawnOptions more = base.jvmOptions("-ea").environment("B", "2").detached();

    assertThat(base.extraJvmOptions()).containsExactly("-Xmx1g");
    assertThat(base.environment()).isEqualTo(Map.of("A", "1"));
    assertThat(base.isDetached()).isFalse();
    assertThat(more.extraJvmOptions()).containsExactly("-Xmx1g", "-ea");
    assertThat(more.environment()).isEqualTo(Map.of("A", "1", "B", "2"));
  }

  @Test
  void aMainClassGivenByNameReplacesOneGivenAsAClass() {
    SpawnOptions byClass = SpawnOptions.defaults().mainClass(String.class);
    assertThat(byClass.mainClassName()).contains("java.lang.String");
    assertThat(byClass.mainClass("a.B").mainClass()).isEmpty();
  }

  @Test
  void optionsWithPathsSurviveSerialization() {
    Codec<PoolOptions> codec = Codec.serializable(PoolOptions.class);
    SpawnOptions spawn =
        SpawnOptions.defaults().output(Path.of("a b")).classPath(List.of(Path.of("c")));

    SpawnOptions copy = codec.decode(codec.encode(PoolOptions.defaults().spawn(spawn))).spawn();

    assertThat(copy.output()).contains(Path.of("a b"));
    assertThat(copy.classPath()).contains(List.of(Path.of("c")));
  }

  @Test
  void aValueOutOfRangeIsRefusedWithItsRange() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ApplicationOptions.defaults().maxParticipants(4096))
        .withMessage("maxParticipants is 4096; it must be from 1 to 4095");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ZoneOptions.firstFit().alignment(12))
        .withMessage("alignment is 12; it must be a power of 2 from 4 to 512");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TaskOptions.defaults().timeout(Duration.ZERO));
    assertThatIllegalArgumentException().isThrownBy(() -> SpawnOptions.defaults().args("a\0b"));
  }

  @Test
  void contradictoryOptionsAreRefusedInEitherOrder() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ApplicationOptions.named("a").formOnly().joinOnly());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ApplicationOptions.named("a").joinOnly().formOnly());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ZoneOptions.firstFit().limit(8).initialSize(9));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ZoneOptions.firstFit().initialSize(9).limit(8));
  }

  @Test
  void theSmallestBlockSizeFollowsTheBlockSizeUntilItIsSet() {
    ZoneOptions options = ZoneOptions.quickFit(4).blockSize(64);
    assertThat(options.smallestBlockSize()).isEqualTo(64);
    assertThat(options.smallestBlockSize(128).smallestBlockSize()).isEqualTo(128);
  }

  @Test
  void aNameIsMeasuredInBytesOfWellFormedUtf8() {
    String longest = "😀".repeat(63) + "abc";
    assertThat(ApplicationOptions.named(longest).name()).contains(longest);
    for (String bad : List.of("", longest + "d", "a\uD83D", "\uDE00a")) {
      assertThatIllegalArgumentException().isThrownBy(() -> ApplicationOptions.named(bad));
    }
  }
}
