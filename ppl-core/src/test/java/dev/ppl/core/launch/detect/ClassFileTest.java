package dev.ppl.core.launch.detect;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ClassFileTest {
  /** Its operands hold the bytes of the instructions that would load the arguments. */
  static final class Ignores {
    public static void main(String[] args) {
      int sum = 42;
      sum += 0x2a2a;
      switch ((int) System.nanoTime()) {
        case 42, 43, 44 -> sum += 42;
        default -> sum += 0x1900;
      }
      switch (sum) {
        case 42, 0x2a2a2a -> System.out.println(42L);
        default -> System.out.println(sum);
      }
    }
  }

  static final class ReadsLate {
    public static void main(String[] args) {
      switch ((int) System.nanoTime()) {
        case 1, 2, 3 -> System.out.println(1.5);
        default -> System.out.println(2);
      }
      Runnable later = () -> System.out.println(args.length);
      later.run();
    }
  }

  @Test
  void aMainThatNeverLoadsItsArgumentsIgnoresThem() {
    assertThat(ClassFile.mainIgnoresArguments(Ignores.class)).isTrue();
  }

  @Test
  void aMainThatOnlyCapturesItsArgumentsUsesThem() {
    assertThat(ClassFile.mainIgnoresArguments(ReadsLate.class)).isFalse();
  }
}
