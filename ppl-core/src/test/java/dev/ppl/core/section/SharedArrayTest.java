package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ppl.Application;
import dev.ppl.DoubleArray;
import dev.ppl.Memory;
import dev.ppl.SharedDoubles;
import dev.ppl.SharedFloats;
import dev.ppl.SharedInts;
import dev.ppl.SharedLongs;
import dev.ppl.Status;
import dev.ppl.core.testing.Sandbox;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SharedArrayTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void anArrayStartsAsZeroesIsSharedByNameAndGoesWithItsLastHandle() {
    Application application = sandbox.open();
    SharedDoubles first = application.createDoubles("a", 3);
    DoubleArray tail = first.slice(1, 2);
    try (SharedDoubles second = sandbox.open().createDoubles("a", 3)) {
      tail.set(1, 2.5);
      first.close();
      first.close();
      assertFails(Status.CLOSED, () -> tail.get(0));
      assertFails(Status.CLOSED, () -> first.fill(1));
      assertThat(second.toArray()).containsExactly(0, 0, 2.5);
    }
    assertThat(application.createInts("a", 2).toArray()).containsExactly(0, 0);
  }

  @Test
  void anArrayMayBeEmpty() {
    SharedLongs empty = sandbox.open().createLongs("empty", 0);
    empty.fill(1);
    empty.copyTo(sandbox.open().createLongs("empty", 0));
    assertThat(empty.toArray()).isEmpty();
    assertThatThrownBy(() -> empty.get(0)).isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void aLengthThatCannotFitOrDoesNotMatchIsRefused() {
    Application application = sandbox.open();
    assertThatThrownBy(() -> application.createDoubles("a", -8))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("overflow");
    assertThatThrownBy(() -> application.createDoubles("a", (1L << 61) + 1))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("2305843009213693953 values");
    assertFails(Status.INSUFFICIENT_MEMORY, () -> application.createFloats(null, 1L << 50));
    SharedInts four = application.createInts("a", 4);
    for (long length : new long[] {0, 3, 5}) {
      assertThatThrownBy(() -> application.createInts("a", length))
          .hasMessageContaining("array \"a\" has 4 values of 4 bytes, not " + length);
    }
    four.close();
    assertFails(Status.NO_SUCH_SECTION, () -> application.createSharedMemory("a", 0));
  }

  @Test
  void anAnonymousArrayReachesAnotherJvmWhoseCopyDoesNotOwnIt() throws Exception {
    Application application = sandbox.open();
    SharedFloats shared = application.createFloats(null, 2);
    SharedFloats other = application.createFloats(null, 2);
    sandbox
        .peer(
            unused -> {
              shared.fill(4);
              shared.close();
            })
        .join();
    assertThat(shared.toArray()).containsExactly(4, 4);
    assertThat(other.toArray()).containsExactly(0, 0);
  }

  @Test
  void bulkMethodsMoveExactlyTheirRange() {
    Application application = sandbox.open();
    checkBulkMethods(application.createDoubles(null, 6));
    SharedInts ints = application.createInts(null, 5_000);
    ints.slice(1, 4_998).fill(7);
    ints.set(1, new int[] {1, 2, 3}, 1, 1);
    assertThat(IntStream.of(ints.toArray()).sum()).isEqualTo(4_997 * 7 + 2);
    SharedLongs longs = application.createLongs(null, 3);
    longs.set(1, new long[] {1, 2, 3}, 1, 2);
    longs.slice(1, 2).copyTo(longs);
    assertThat(longs.toArray()).containsExactly(2, 3, 3);
    SharedFloats floats = application.createFloats(null, 3);
    floats.set(0, new float[] {1, 2, 3}, 2, 1);
    float[] copy = new float[2];
    floats.get(0, copy, 1, 1);
    assertThat(copy).containsExactly(0, 3);
  }

  private static void checkBulkMethods(DoubleArray array) {
    array.fill(9);
    array.set(1, new double[] {0, 1, 2, 3, 4}, 1, 3);
    double[] copy = new double[4];
    array.get(2, copy, 1, 2);
    assertThat(copy).containsExactly(0, 2, 3, 0);
    array.slice(0, 4).copyTo(array.slice(1, 5));
    assertThatThrownBy(() -> array.copyTo(array.slice(1, 5)))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> array.set(0, copy, 2, 3))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> array.get(0, copy, 1, -1))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThatThrownBy(() -> array.set(4, copy, 0, 3))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(array.toArray()).containsExactly(9, 9, 1, 2, 3, 9);
  }

  @Test
  void anOverlappingCopyOfSeveralStepsWorksInBothDirections() {
    int length = (1 << 24) + 10;
    SharedInts ints = sandbox.open().createInts(null, length + 1L);
    int[] values = IntStream.range(0, length).toArray();
    ints.set(0, values);
    ints.slice(0, length).copyTo(ints.slice(1, length));
    assertThat(Arrays.mismatch(ints.slice(1, length).toArray(), values)).isEqualTo(-1);
    ints.slice(1, length).copyTo(ints);
    assertThat(Arrays.mismatch(ints.slice(0, length).toArray(), values)).isEqualTo(-1);
  }

  @Test
  void aRangeOfBytesIsCopied() {
    Memory memory = sandbox.open().createSharedMemory("bytes", 4);
    for (Memory tested :
        List.of(memory, released(Memory.class, memory, Set.of("getBytes", "setBytes")))) {
      tested.setBytes(0, new byte[4]);
      tested.setBytes(1, new byte[] {1, 2, 3, 4}, 2, 2);
      byte[] copy = new byte[4];
      tested.getBytes(0, copy, 1, 3);
      assertThat(copy).containsExactly(0, 0, 3, 4);
    }
  }

  @Test
  void anImplementationOfTheReleasedInterfacesGetsTheNewMethods() {
    Application real = sandbox.open();
    Application fake = released(Application.class, real, Set.of("createDoubles"));
    try (SharedDoubles array = fake.createDoubles("a", 6)) {
      checkBulkMethods(
          released(DoubleArray.class, array, Set.of("get", "set", "fill", "copyTo", "toArray")));
      assertThatThrownBy(() -> fake.createDoubles("a", 5)).hasMessageContaining("has 6 values");
    }
    assertFails(Status.NO_SUCH_SECTION, () -> real.createSharedMemory("a", 0));
  }

  /** Returns an implementation that leaves the named default methods as the interface has them. */
  private static <T> T released(Class<T> type, T target, Set<String> inherited) {
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          try {
            return method.isDefault() && inherited.contains(method.getName())
                ? InvocationHandler.invokeDefault(proxy, method, arguments)
                : method.invoke(target, arguments);
          } catch (InvocationTargetException thrown) {
            throw thrown.getCause();
          }
        };
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
