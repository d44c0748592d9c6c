package dev.ppl.core.view;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.ppl.DoubleArray;
import dev.ppl.FloatArray;
import dev.ppl.IntArray;
import dev.ppl.LongArray;
import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.IOException;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryViewTest {
  private Path file;
  private FileLease lease;
  private Memory memory;

  @BeforeEach
  void map(@TempDir Path directory) throws IOException {
    file = directory.resolve("file");
    lease = FileLease.writable(file, 68);
    memory = lease.all();
  }

  @AfterEach
  void unmap() {
    lease.close();
  }

  @Test
  void valuesLieInNativeOrderAtAnyOffset() throws IOException {
    Memory slice = memory.slice(1, 60);
    slice.setByte(0, (byte) -1);
    slice.setShort(1, (short) 0x0102);
    slice.setInt(3, 0x01020304);
    slice.setLong(7, 0x0102030405060708L);
    slice.setFloat(15, 1.5f);
    slice.setDouble(19, -2.5);
    slice.setBytes(27, new byte[] {5, 6});
    ByteBuffer expected = ByteBuffer.allocate(68).order(ByteOrder.nativeOrder()).position(1);
    expected.put((byte) -1).putShort((short) 0x0102).putInt(0x01020304);
    expected.putLong(0x0102030405060708L).putFloat(1.5f).putDouble(-2.5).put(new byte[] {5, 6});
    assertThat(Files.readAllBytes(file)).isEqualTo(expected.array());
    assertThat(slice.getShort(1)).isEqualTo((short) 0x0102);
    assertThat(slice.getFloat(15) + slice.getDouble(19)).isEqualTo(-1);
    assertThat(slice.asByteBuffer().getInt(3)).isEqualTo(slice.getInt(3));
    assertThat(slice.address()).isEqualTo(memory.address() + 1);
  }

  @Test
  void arraysHoldAsManyValuesAsFitAndShareTheBytes() {
    LongArray longs = memory.asLongs();
    IntArray ints = memory.asInts();
    assertThat(longs.length()).isEqualTo(8);
    assertThat(ints.length()).isEqualTo(17);
    longs.slice(1, 3).set(1, new long[] {7, 8});
    ints.slice(8, 2).set(1, 9);
    memory.asFloats().set(10, new float[] {1, 2});
    memory.asDoubles().slice(6, 1).set(0, 3);
    assertThat(memory.getLong(24) + memory.getInt(36)).isEqualTo(17);
    assertThat(memory.getFloat(44) + memory.getDouble(48)).isEqualTo(5);
    long[] copy = new long[3];
    longs.get(1, copy);
    assertThat(copy).containsExactly(0, 7, 8);
  }

  @Test
  void additionsFromManyThreadsAreAllCounted() {
    LongArray longs = memory.asLongs();
    DoubleArray doubles = memory.asDoubles();
    IntArray ints = memory.asInts();
    FloatArray floats = memory.asFloats();
    IntStream.range(0, 100_000)
        .parallel()
        .forEach(
            i -> {
              longs.getAndAdd(0, 1);
              doubles.getAndAdd(1, 1);
              ints.getAndAdd(4, 1);
              floats.getAndAdd(5, 1);
            });
    assertThat(new double[] {longs.get(0), doubles.getAndAdd(1, 1), ints.get(4), floats.get(5)})
        .containsOnly(100_000);
    assertThat(memory.compareAndSetLong(0, 1, 2)).isFalse();
    assertThat(memory.compareAndSetInt(16, 100_000, 2)).isTrue();
  }

  @Test
  void atomicAccessMustBeAlignedInTheSectionNotInTheSlice() {
    Memory slice = memory.slice(4, 32);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> slice.getLongVolatile(0))
        .withMessageContaining("aligned to 8");
    assertThatIllegalArgumentException().isThrownBy(() -> slice.asDoubles().getAndAdd(0, 1));
    assertThatIllegalArgumentException().isThrownBy(() -> slice.setIntVolatile(2, 1));
    slice.setLongVolatile(4, 3);
    assertThat(memory.getAndAddLong(8, 1)).isEqualTo(3);
  }

  @Test
  void everyAccessOutsideASliceFailsAndChangesNothing() throws IOException {
    for (long offset : new long[] {-1, 16, 1L << 32, 1L << 61, Long.MAX_VALUE, Long.MIN_VALUE}) {
      callAll(
          views(memory.slice(16, 16)),
          offset,
          MemoryViewTest::takesOffset,
          (method, failure) ->
              assertThat(failure)
                  .as("%s at %d", method, offset)
                  .isInstanceOf(IndexOutOfBoundsException.class)
                  .hasMessageContaining("the test file"));
    }
    assertThatIndexOutOfBoundsException().isThrownBy(() -> memory.setLong(61, -1));
    assertThatIndexOutOfBoundsException().isThrownBy(() -> memory.slice(8, -1));
    assertThatIndexOutOfBoundsException()
        .isThrownBy(() -> memory.asLongs().set(7, new long[] {1, 1}));
    assertThat(Files.readAllBytes(file)).containsOnly(0);
  }

  @Test
  void everyWriteToReadOnlyMemoryFailsAndEveryReadWorks() throws IOException {
    try (FileLease reader = FileLease.readOnly(file)) {
      Predicate<Method> writes =
          method -> method.getName().matches("(set|getAnd|compare|fill|copyTo).*");
      callAll(views(reader.all()), 0, writes, failsWith(Status.READ_ONLY));
      callAll(
          views(reader.all()),
          0,
          writes.negate(),
          (method, failure) -> assertThat(failure).as("%s", method).isNull());
    }
    ByteBuffer buffer = lease.asReadOnly().all().asByteBuffer();
    assertThat(buffer.isReadOnly()).isTrue();
    assertThat(buffer.order()).isEqualTo(ByteOrder.nativeOrder());
  }

  @Test
  void closingAGrandparentClosesEveryAccess() {
    FileLease child = new FileLease(lease.region(), false, new Scope(lease));
    Map<Class<?>, Object> views = views(child.all());
    lease.close();
    callAll(views, 0, method -> !method.getName().matches("size|length"), failsWith(Status.CLOSED));
    assertThatIllegalArgumentException().isThrownBy(() -> new Scope(child));
  }

  private static BiConsumer<Method, Throwable> failsWith(Status status) {
    return (method, failure) ->
        assertThat(failure)
            .as("%s", method)
            .isInstanceOfSatisfying(
                PplException.class, thrown -> assertThat(thrown.status()).isEqualTo(status));
  }

  private static Map<Class<?>, Object> views(Memory memory) {
    return Map.of(
        Memory.class, memory,
        IntArray.class, memory.asInts(),
        LongArray.class, memory.asLongs(),
        FloatArray.class, memory.asFloats(),
        DoubleArray.class, memory.asDoubles());
  }

  /** Calls the chosen methods of each interface at an offset, and checks what each throws. */
  private static void callAll(
      Map<Class<?>, Object> views,
      long offset,
      Predicate<Method> chosen,
      BiConsumer<Method, Throwable> check) {
    views.forEach(
        (type, view) -> {
          for (Method method : type.getMethods()) {
            if (chosen.test(method)) {
              Class<?>[] types = method.getParameterTypes();
              Object[] arguments = new Object[types.length];
              for (int i = 0; i < types.length; i++) {
                arguments[i] = types[i] == type ? view : one(types[i]);
              }
              if (takesOffset(method)) {
                arguments[0] = offset;
              }
              if (types.length == 4) {
                arguments[2] = 0; // where the range begins in the array of one value
              }
              Throwable failure = catchThrowable(() -> method.invoke(view, arguments));
              check.accept(method, failure == null ? null : failure.getCause());
            }
          }
        });
  }

  private static boolean takesOffset(Method method) {
    return method.getParameterCount() > 0 && !method.getName().matches("fill|copyTo");
  }

  private static Object one(Class<?> type) {
    return type.isArray() ? Array.newInstance(type.getComponentType(), 1) : (Object) (byte) 1;
  }
}
