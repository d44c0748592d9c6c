package dev.ppl.core.tasks.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Codec;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Task;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.nio.ByteBuffer;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class WireTest {
  private static final ClassLoader LOADER = WireTest.class.getClassLoader();

  private final MemoryTable table = new MemoryTable();
  private final Wire sender = new Wire(table, CodeCheck.none());
  private final Wire receiver = new Wire(table, CodeCheck.none());

  private record Order(long id, String customer, List<String> items, double total) {}

  private record Holder(Object value) {}

  private record Positive(int number) implements Serializable {
    private Object readResolve() {
      return new Positive(Math.abs(number));
    }
  }

  private enum Colour {
    RED,
    BLUE {
      @Override
      public String toString() {
        return "a class of its own";
      }
    }
  }

  private static final class Plain implements Serializable {
    private static final long serialVersionUID = 1;
    final Object value;

    Plain(Object value) {
      this.value = value;
    }
  }

  @Test
  void theResultsOfALongMapAreEncodedLikeAnArrayList() {
    List<Integer> results = new SegmentedList<>();
    results.addAll(List.of(1, 2, 3));
    Message segmented = new Message();
    Message plain = new Message();

    sender.write(segmented, results, "a list");
    sender.write(plain, new ArrayList<>(results), "a list");

    assertThat(segmented.toArray()).isEqualTo(plain.toArray());
  }

  @Test
  void aListKeepsItsHandlingOfNull() {
    List<?> friendly = roundTrip(Stream.of(1, 2, 3).toList());
    List<?> hostile = roundTrip(List.of(1, 2, 3));

    assertThat(friendly.contains(null)).isFalse();
    assertThatThrownBy(() -> hostile.contains(null)).isInstanceOf(NullPointerException.class);
  }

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
      "aé",
      "a\uD83D\0",
      "€".repeat(9000),
      new byte[] {1},
      new int[] {2, 3},
      new long[] {4},
      new double[] {0.5},
      new float[] {1},
      new short[] {5},
      new char[] {'x'},
      new int[0],
      new double[5000],
      new String[] {"a", null},
      new int[][] {{1}, {2}},
      Colour.RED,
      Colour.BLUE,
      List.of(),
      List.of(1),
      List.of(1, 2),
      List.of(1, 2, 3),
      Stream.of(1, null).toList(),
      new ArrayList<>(List.of("a")),
      new Order(1, "c", List.of("a"), 2.5)
    };

    assertThat(Wire.isDirect(encode(sender, values)[0])).isTrue();
    Object[] copy = roundTrip(values);
    assertThat(copy).isEqualTo(values);
    for (int i = 1; i < values.length; i++) {
      assertThat(copy[i]).hasSameClassAs(values[i]);
    }
  }

  static Stream<Object> valuesThatAreNotSerializable() {
    Map<String, Integer> map = new LinkedHashMap<>(Map.of("a", 1));
    map.put("b", 2);
    return Stream.of(
        Path.of("a b/../ü"),
        Path.of("/"),
        Path.of(""),
        Optional.of(Path.of("x")),
        Optional.empty(),
        OptionalInt.of(1),
        OptionalInt.empty(),
        OptionalLong.of(2),
        OptionalDouble.of(3),
        map.keySet(),
        map.entrySet(),
        new TreeMap<>(map).navigableKeySet(),
        Map.entry("k", Optional.of(1)),
        new ArrayList<>(List.of(1, 2, 3)).subList(1, 3),
        Collections.unmodifiableSet(map.keySet()),
        new Holder(new Holder(Optional.of(map.keySet()))));
  }

  @ParameterizedTest
  @MethodSource("valuesThatAreNotSerializable")
  void aCommonValueCrossesAloneAndInsideAnythingElse(Object value) {
    assertThat(roundTrip(value)).isEqualTo(value);
    assertThat(roundTrip(new Holder(value))).isEqualTo(new Holder(value));
    assertThat(roundTrip(new Plain(value)).value).isEqualTo(value);
    assertThat(roundTrip(new HashMap<>(Map.of(1, value)))).containsEntry(1, value);
    assertThat(
            decode(
                Wire.selfContained(),
                encode(Wire.selfContained(), List.of(value, new Holder(1), new Holder(2)))))
        .isEqualTo(List.of(value, new Holder(1), new Holder(2)));
  }

  @Test
  void aViewOfAnIdentityMapKeepsItsEqualKeys() {
    var map = new IdentityHashMap<Object, Integer>();
    map.put(new ArrayList<>(), 1);
    map.put(new ArrayList<>(), 2);

    assertThat(roundTrip(map.keySet())).hasSize(2);
  }

  @Test
  void aMapsValuesKeepTheirOrder() {
    assertThat(roundTrip(new TreeMap<>(Map.of(2, "b", 1, "a")).values())).containsExactly("a", "b");
  }

  @Test
  void aPathInAnArchiveIsRefusedRatherThanChanged(@TempDir Path folder) throws Exception {
    try (var archive =
        FileSystems.newFileSystem(folder.resolve("a.zip"), Map.of("create", "true"))) {
      assertThatThrownBy(() -> encode(sender, archive.getPath("/x")))
          .hasMessageContaining("file system is open only in this JVM");
    }
  }

  @Test
  void aCodecCarriesItsTypeWhereverItOccurs() {
    Codec<Thread> byName =
        new Codec<>() {
          @Override
          public byte[] encode(Thread thread) {
            return Codec.utf8().encode(thread.getName());
          }

          @Override
          public Thread decode(byte[] bytes) {
            return new Thread(Codec.utf8().decode(bytes));
          }
        };
    sender.addCodec(Thread.class, byName);
    receiver.addCodec(Thread.class, byName);
    Thread thread = new Thread("one") {};

    assertThat(roundTrip(thread).getName()).isEqualTo("one");
    assertThat(roundTrip(Optional.of(List.of(thread))).orElseThrow().get(0).getName())
        .isEqualTo("one");
    assertThat(((Thread) roundTrip(new Plain(thread)).value).getName()).isEqualTo("one");
  }

  @Test
  void whatIsSharedStaysShared() {
    int[] array = {1};
    List<Object> list = new ArrayList<>();
    Object[] many = IntStream.range(0, 30).mapToObj(i -> new int[i]).toArray();
    Object[] copy = roundTrip(new Object[] {array, new Holder(array), list, list, many, many[25]});
    Object[] mixed = roundTrip(new Object[] {array, new Plain(array)});

    assertThat(copy[0]).isSameAs(((Holder) copy[1]).value()).isEqualTo(array);
    assertThat(copy[2]).isSameAs(copy[3]);
    assertThat(copy[5]).isSameAs(((Object[]) copy[4])[25]);
    assertThat(mixed[0]).isSameAs(((Plain) mixed[1]).value);
  }

  @Test
  void aCycleSurvives() {
    List<Object> list = new ArrayList<>();
    list.add(new byte[100_000]);
    list.add(list);

    List<Object> copy = roundTrip(list);
    assertThat(copy.get(1) == copy).isTrue();
  }

  @Test
  void aRecordsReadResolveRuns() {
    assertThat(roundTrip(new Positive(-3))).isEqualTo(new Positive(3));
  }

  @Test
  void aClassIsDescribedOnceAndThenTakesAFewBytes() throws Exception {
    roundTrip(adder(1, "a"));
    roundTrip(new Plain(1));
    int described = table.descriptions.size();

    assertThat(encode(sender, adder(2, "b"))).hasSizeLessThan(24);
    assertThat(encode(sender, new Plain(2))).hasSizeLessThan(48);
    assertThat(roundTrip(adder(2, "b")).call()).isEqualTo("b2");
    assertThat(table.descriptions).hasSize(described);
  }

  @Test
  void valuesStillCrossWhenTheTableIsFull() throws Exception {
    table.full = true;

    assertThat(roundTrip(adder(2, "b")).call()).isEqualTo("b2");
    assertThat(roundTrip(new Plain(new Holder(1))).value).isEqualTo(new Holder(1));
  }

  @Test
  void aLambdaWhoseModuleIsClosedIsMadeByJavaSerializationWithTheSameCaptures() throws Exception {
    String text = "t";
    Task<String> lambda = () -> text;
    var writeReplace = lambda.getClass().getDeclaredMethod("writeReplace");
    writeReplace.setAccessible(true);
    String capture = String.valueOf(new char[] {'o', 't', 'h', 'e', 'r'});

    Task<?> made =
        (Task<?>)
            ObjectStreams.resolve(
                (SerializedLambda) writeReplace.invoke(lambda), new Object[] {capture}, LOADER);
    assertThat(made.call()).isSameAs(capture);
  }

  @Test
  void aChainTooDeepToSerializeIsAFailureAndNotAnError() {
    Object[] chain = {};
    for (int i = 0; i < 100_000; i++) {
      chain = new Object[] {chain};
    }
    Message message = new Message();
    Outcome.of(chain).write(sender, message);

    assertThat(
            Outcome.read(receiver, ByteBuffer.wrap(message.toArray()).order(Message.ORDER), LOADER)
                .failure())
        .isInstanceOf(PplException.class)
        .hasMessageContainingAll("the result", "StackOverflowError");
  }

  @Test
  void aValueOverTheLimitIsRefusedWithTheRemedyAndLeavesTheMessageAsItWas() {
    Object[] blocks = new Object[257];
    Arrays.setAll(blocks, i -> new byte[1 << 20]);
    Message message = new Message();
    sender.write(message, new byte[10_000], "the first");
    byte[] before = message.toArray();

    assertThatThrownBy(() -> sender.write(message, blocks, "the task"))
        .isInstanceOfSatisfying(
            PplException.class, e -> assertThat(e.status()).isEqualTo(Status.LIMIT_EXCEEDED))
        .hasMessageContainingAll("256 MiB", "shared memory");
    assertThat(message.toArray()).isEqualTo(before);
  }

  @Test
  void anErrorNeverAdvisesChangingAClassOfTheJdk() {
    for (Object value : List.of(Thread.currentThread(), new Object(), Function.identity())) {
      assertThatThrownBy(() -> encode(sender, value))
          .hasMessageContaining("where it is used")
          .hasMessageNotContaining("implement Serializable");
    }
  }

  @Test
  void aClassFromJShellIsCalledOne() {
    assertThat(WireErrors.unreadable("the task", new ClassNotFoundException("REPL.$JShell$12")))
        .hasMessageContaining("workers cannot load classes that were typed into JShell");
  }

  private static Task<String> adder(int number, String text) {
    return () -> text + number;
  }

  private static byte[] encode(Wire wire, Object value) {
    Message message = new Message();
    wire.write(message, value, "a value");
    return message.toArray();
  }

  private static Object decode(Wire wire, byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes).order(Message.ORDER);
    Object value = wire.read(in, LOADER, "a value");
    assertThat(in.remaining()).isZero();
    return value;
  }

  @SuppressWarnings("unchecked")
  @CanIgnoreReturnValue
  private <T> T roundTrip(T value) {
    return (T) decode(receiver, encode(sender, value));
  }

  private static final class MemoryTable implements DescriptionTable {
    final List<ByteBuffer> descriptions = new ArrayList<>();
    boolean full;

    @Override
    public int intern(byte[] description) {
      if (!full && !descriptions.contains(ByteBuffer.wrap(description))) {
        descriptions.add(ByteBuffer.wrap(description));
      }
      return descriptions.indexOf(ByteBuffer.wrap(description)) + 1;
    }

    @Override
    @SuppressWarnings("ByteBufferBackingArray")
    public byte[] lookUp(int id) {
      return descriptions.get(id - 1).array();
    }
  }
}
