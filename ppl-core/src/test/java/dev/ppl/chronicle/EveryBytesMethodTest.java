package dev.ppl.chronicle;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.core.view.FileLease;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.bytes.StopCharTesters;
import net.openhft.chronicle.bytes.StopCharsTester;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Calls every method of a view with many arguments, and judges it by what it touched. */
@Tag("slow")
class EveryBytesMethodTest {
  private static final int START = 256;
  private static final int SIZE = 48;
  private static final int FILE = 1024;
  private static final int CALLS_PER_METHOD = 24;
  private static final int[] NUMBERS = {-3, 0, 0, 1, 8, 17, SIZE - 8, SIZE - 3, SIZE, SIZE + 8};

  /** These take or return an address, or an offset into an object, which nothing can check. */
  private static final String UNCHECKABLE = "native(Read|Write)|unsafe.*|addressFor.*";

  /** Chronicle makes these return a failure as their text. */
  private static final String DESCRIBING = "to(Debug|Hex)?String";

  @TempDir Path directory;

  private enum State {
    OPEN,
    READ_ONLY,
    CLOSED
  }

  /** What a call returned or threw, and which bytes it changed. */
  private record Outcome(String result, boolean wroteInside, boolean wroteOutside) {}

  @Test
  void viewKeepsToItsBoundsAndItsLease() throws IOException {
    assertThat(faults(Bytes.class, view -> view)).isEmpty();
  }

  @Test
  void soDoesAViewDerivedFromIt() throws IOException {
    assertThat(faults(Bytes.class, view -> view.bytesForRead().readLimit(20))).isEmpty();
  }

  @Test
  void soDoesItsStore() throws IOException {
    assertThat(faults(BytesStore.class, Bytes::bytesStore)).isEmpty();
  }

  private Map<String, String> faults(Class<?> type, Function<Bytes<?>, Object> derive)
      throws IOException {
    Map<String, String> faults = new TreeMap<>();
    try (FileLease file = FileLease.writable(directory.resolve("file"), FILE)) {
      for (Method method : type.getMethods()) {
        if (Modifier.isStatic(method.getModifiers()) || method.getName().matches(UNCHECKABLE)) {
          continue;
        }
        int calls = method.getParameterCount() == 0 ? 4 : CALLS_PER_METHOD;
        for (int seed = 0; seed < calls; seed++) {
          String fault = new Trial(file, derive, method, seed).fault();
          if (fault != null) {
            faults.put(method.getName() + Arrays.toString(method.getParameterTypes()), fault);
          }
        }
      }
    }
    return faults;
  }

  /** One call, which is repeated with other contents and in other states. */
  private record Trial(FileLease file, Function<Bytes<?>, Object> derive, Method method, int seed) {
    String fault() {
      Outcome usual = call(State.OPEN, 1, 1);
      if (usual.wroteOutside) {
        return "writes outside";
      }
      if (!usual.equals(call(State.OPEN, 1, 2)) && usual.equals(call(State.OPEN, 1, 1))) {
        return "reads outside";
      }
      boolean failed = usual.result.startsWith("threw");
      Outcome readOnly = call(State.READ_ONLY, 1, 1);
      if (readOnly.wroteInside
          || (usual.wroteInside && !failed && !refuses(readOnly, "READ_ONLY"))) {
        return "when read-only: " + readOnly;
      }
      Outcome closed = call(State.CLOSED, 1, 1);
      boolean reads = !usual.equals(call(State.OPEN, 2, 1)) && usual.equals(call(State.OPEN, 1, 1));
      if (closed.wroteInside
          || ((reads || usual.wroteInside) && !failed && !refuses(closed, "CLOSED"))) {
        return "when closed: " + closed;
      }
      return null;
    }

    private boolean refuses(Outcome outcome, String status) {
      return outcome.result.startsWith("threw " + status)
          || (method.getName().matches(DESCRIBING) && outcome.result.contains("PplException"));
    }

    private Outcome call(State state, int inside, int outside) {
      byte[] before = new byte[FILE];
      Arrays.fill(before, (byte) ('0' + outside));
      for (int i = 0; i < SIZE; i++) {
        // Small numbers pass as lengths, and digits as text.
        before[START + i] = (byte) ((seed & 1) == 0 ? (i + inside) % 7 : '0' + (i + inside) % 7);
      }
      Memory all = file.all();
      all.setBytes(0, before);
      FileLease lease = state == State.READ_ONLY ? file.asReadOnly() : file.another();
      Bytes<?> view = ChronicleBytes.view(lease.all().slice(START, SIZE));
      Object target = derive.apply(view.readLimit((seed & 2) == 0 ? 20 : SIZE - 4).readPosition(8));
      Random random = new Random(seed * 0x9E3779B97F4A7C15L);
      Object[] arguments =
          Stream.of(method.getParameterTypes()).map(type -> sample(type, random)).toArray();
      if (state == State.CLOSED) {
        lease.revoke();
      }
      String result = invoke(target, arguments);
      byte[] after = new byte[FILE];
      all.getBytes(0, after);
      int end = START + SIZE;
      return new Outcome(
          result,
          !Arrays.equals(before, START, end, after, START, end),
          !Arrays.equals(before, 0, START, after, 0, START)
              || !Arrays.equals(before, end, FILE, after, end, FILE));
    }

    private String invoke(Object target, Object[] arguments) {
      try {
        Object result = method.invoke(target, arguments);
        // A view that is returned has read nothing yet.
        boolean isView =
            result instanceof BytesStore<?, ?> store && store.bytesStore() instanceof LeasedStore;
        return (isView ? "a view" : describe(result))
            + Stream.of(arguments).map(EveryBytesMethodTest::describe).toList();
      } catch (InvocationTargetException thrown) {
        return "threw "
            + (thrown.getCause() instanceof PplException failure
                ? failure.status()
                : thrown.getCause().getClass());
      } catch (IllegalAccessException impossible) {
        throw new AssertionError(impossible);
      }
    }
  }

  private static String describe(Object value) {
    if (value instanceof byte[] bytes) {
      return HexFormat.of().formatHex(bytes);
    } else if (value instanceof char[] chars) {
      return new String(chars);
    } else if (value instanceof ByteBuffer buffer) {
      return "buffer " + buffer.duplicate().clear().hashCode();
    }
    boolean isValue =
        value instanceof CharSequence
            || value instanceof Number
            || value instanceof Boolean
            || value instanceof Character
            || value instanceof ByteArrayOutputStream;
    return isValue ? value.toString() : "";
  }

  @SuppressWarnings("UnnecessaryStringBuilder") // Some methods read into one.
  private static Object sample(Class<?> type, Random random) {
    int number = NUMBERS[random.nextInt(NUMBERS.length)];
    if (type.isPrimitive()) {
      return Map.<Class<?>, Object>of(boolean.class, random.nextBoolean(), char.class, '1')
          .getOrDefault(type, (byte) number);
    }
    String text = List.of("1", "é", "€").get(random.nextInt(3)).repeat(Math.abs(number));
    String ones = "1".repeat(Math.abs(number));
    List<?> fitting =
        Stream.of(
                text,
                new StringBuilder(text),
                text.toCharArray(),
                new byte[ones.length()],
                ByteBuffer.allocate(ones.length()),
                type == ByteBuffer.class ? ByteBuffer.allocateDirect(ones.length()) : text,
                Bytes.allocateElasticOnHeap(256).append(ones),
                type.isAssignableFrom(Bytes.class)
                    ? Bytes.allocateDirect(256).zeroOut(0, 256).append(ones)
                    : text,
                new ByteArrayInputStream(new byte[ones.length()]),
                new ByteArrayOutputStream(),
                BigDecimal.valueOf(number),
                BigInteger.valueOf(number),
                StopCharTesters.SPACE_STOP,
                (StopCharsTester) (character, next) -> character == ' ',
                Thread.State.NEW)
            .filter(type::isInstance)
            .toList();
    return fitting.isEmpty() ? null : fitting.get(random.nextInt(fitting.size()));
  }
}
