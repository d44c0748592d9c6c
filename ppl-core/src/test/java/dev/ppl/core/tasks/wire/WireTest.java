package dev.ppl.core.tasks.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Task;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class WireTest {
  private static final ClassLoader LOADER = WireTest.class.getClassLoader();

  @Test
  void everyDirectValueComesBackEqualAndOfTheSameType() {
    Object[] values = {
      null,
      -1,
      Long.MIN_VALUE,
      -0.0,
      true,
      Float.NaN,
      'é',
      (short) -2,
      (byte) -3,
      "",
      "a\uD83D\0",
      new byte[] {1},
      new int[] {2, 3},
      new long[] {4},
      new double[] {0.5},
      new int[0]
    };
    assertThat(roundTrip(values)).isEqualTo(values);
  }

  @Test
  void anArrayCapturedTwiceIsStillOneArray() {
    int[] shared = {1};
    Object[] copy = roundTrip(new Object[] {shared, shared});
    assertThat(copy[0]).isSameAs(copy[1]).isEqualTo(shared);
  }

  @Test
  void aLambdaIsRebuiltFromItsShapeAndAFewBytesOfCaptures() throws Exception {
    Parcel first = Parcel.pack(adder(1, "a"));
    Parcel second = Parcel.pack(adder(2, "b"));
    LambdaFactory factory =
        LambdaFactory.read(ByteBuffer.wrap(first.shape().description()), LOADER);

    assertThat(second.shape()).isSameAs(first.shape());
    assertThat(second.bytes().remaining()).isLessThan(32);
    assertThat(((Task<?>) Parcel.unpack(factory, second.bytes(), LOADER)).call()).isEqualTo("b2");
  }

  @Test
  void aChainTooDeepToSerializeIsAFailureAndNotAnError() {
    Object[] chain = {};
    for (int i = 0; i < 100_000; i++) {
      chain = new Object[] {chain};
    }
    assertThat(Outcome.decode(Outcome.of(chain).encode(), LOADER).failure())
        .isInstanceOf(PplException.class)
        .hasMessageContainingAll("the result", "StackOverflowError");
  }

  @Test
  void aValueOverTheLimitIsRefusedWithTheRemedy() {
    Object[] blocks = new Object[257];
    Arrays.setAll(blocks, i -> new byte[1 << 20]);
    assertThatThrownBy(() -> Values.encode(blocks, "the task"))
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).isEqualTo(Status.LIMIT_EXCEEDED))
        .hasMessageContainingAll("256 MiB", "shared memory");
  }

  private static Task<String> adder(int number, String text) {
    return () -> text + number;
  }

  private static Object[] roundTrip(Object[] values) {
    return Values.decode(Values.encode(values, "values"), LOADER, "values");
  }
}
