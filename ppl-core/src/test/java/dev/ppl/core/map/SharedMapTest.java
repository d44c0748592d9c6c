package dev.ppl.core.map;

import static dev.ppl.core.testing.Await.assertFails;
import static dev.ppl.core.testing.GuavaSuites.cases;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.testing.ConcurrentMapTestSuiteBuilder;
import com.google.common.collect.testing.TestStringMapGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.MapFeature;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Codec;
import dev.ppl.Mutex;
import dev.ppl.ProcessPool;
import dev.ppl.ReadWriteMutex;
import dev.ppl.SharedMap;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.testing.Await;
import dev.ppl.core.testing.Call;
import dev.ppl.core.testing.Peer;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.stream.IntStream;
import junit.framework.TestCase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SharedMapTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();

  private static SharedMap<Integer, byte[]> blobs(Application application) {
    return application.createMap("blobs", Codec.ints(), Codec.bytes());
  }

  private static SharedMap<String, Long> counts(Application application) {
    return application.createMap("counts", Codec.utf8(), Codec.longs());
  }

  /** Returns a value whose every byte says how long it is. */
  private static byte[] blob(int length) {
    byte[] value = new byte[length];
    Arrays.fill(value, (byte) length);
    return value;
  }

  private long fileBytes(SharedMap<?, ?> map) throws IOException {
    return MapKeys.header(app, map).getLong(MapLayout.RESERVED);
  }

  /** It is one test, because reporting its thousands of cases would take longer than they do. */
  @Test
  @Tag("slow")
  void itPassesGuavasConcurrentMapSuite() {
    List<SharedMap<String, String>> spare = new ArrayList<>();
    List<SharedMap<String, String>> inUse = new ArrayList<>();
    TestStringMapGenerator generator =
        new TestStringMapGenerator() {
          @Override
          protected Map<String, String> create(Map.Entry<String, String>[] entries) {
            SharedMap<String, String> map =
                spare.isEmpty()
                    ? app.createMap(null, Codec.utf8(), Codec.utf8())
                    : spare.remove(spare.size() - 1);
            inUse.add(map);
            map.clear();
            Arrays.stream(entries).forEach(entry -> map.put(entry.getKey(), entry.getValue()));
            return map;
          }
        };
    List<TestCase> cases =
        cases(
                ConcurrentMapTestSuiteBuilder.using(generator)
                    .named("map")
                    .withFeatures(
                        CollectionSize.ANY,
                        MapFeature.GENERAL_PURPOSE,
                        CollectionFeature.SUPPORTS_ITERATOR_REMOVE,
                        CollectionFeature.SERIALIZABLE)
                    .createTestSuite())
            .toList();
    assertThat(cases).hasSizeGreaterThan(1_500);
    List<String> failures = new ArrayList<>();
    for (TestCase each : cases) {
      Throwable failure = catchThrowable(each::runBare);
      if (failure != null) {
        failures.add(each + ": " + failure);
      }
      spare.addAll(inUse);
      inUse.clear();
    }
    assertThat(failures).isEmpty();
  }

  @Test
  void aFoundHandleHasBytesUntilItIsGivenCodecs() {
    counts(app).put("k", 1L);
    SharedMap<?, ?> found = sandbox.open().find("counts", SharedMap.class).orElseThrow();
    assertThat(found.get(new byte[] {'k'})).isEqualTo(Codec.longs().encode(1L));
    assertThat(found.withCodecs(Codec.utf8(), Codec.longs())).isEqualTo(Map.of("k", 1L));
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> app.find("counts", Mutex.class))
        .hasMessageContaining("map \"counts\"");
    assertFails(Status.INCOMPATIBLE_ELEMENT, () -> app.createMutex("counts"));
  }

  @Test
  void keysAndValuesMayBeEmptyOrAsLongAsTheLimitsAndNoLonger() {
    SharedMap<byte[], byte[]> map = app.createMap(null, Codec.bytes(), Codec.bytes());
    byte[] longest = blob(SharedMap.MAX_KEY_BYTES);
    byte[] tooLong = blob(SharedMap.MAX_KEY_BYTES + 1);
    map.put(new byte[0], new byte[0]);
    map.put(new byte[1], blob(1));
    map.put(longest, new byte[SharedMap.MAX_VALUE_BYTES]);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> map.put(tooLong, new byte[0]))
        .withMessageContaining("65536");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> map.put(new byte[0], new byte[SharedMap.MAX_VALUE_BYTES + 1]));
    assertThat(map.get(tooLong)).isNull();
    assertThat(map.remove(tooLong)).isNull();
    assertThat(map.get(new byte[0])).isEmpty();
    assertThat(map.get(longest).length).isEqualTo(SharedMap.MAX_VALUE_BYTES);
    assertThat(map.size()).isEqualTo(3);
  }

  @Test
  void spaceIsInProportionAndIsReusedForValuesOfAnyOtherSize() throws IOException {
    SharedMap<Integer, byte[]> map = blobs(app);
    assertThat(fileBytes(map)).isLessThan(128 << 10);
    int payload = 6 << 20;
    for (int length : new int[] {200, 100_000, 1_000, 5_000, 300, 1 << 20}) {
      for (int key = 0; key < payload / length; key++) {
        map.put(key, blob(length));
      }
      assertThat(fileBytes(map)).as("with values of %d bytes", length).isLessThan(payload * 2L);
      map.clear();
    }
    for (int length = 1; length < 300_000; length += 1 + length / 50) {
      map.put(0, blob(length));
    }
    assertThat(fileBytes(map)).isLessThan(payload * 2L);
  }

  @Test
  @Tag("slow")
  void itGrowsPastItsMappingsUnderAParticipantThatOnlyReads() throws IOException {
    long entries = Boolean.getBoolean("ppl.test.exhaustive") ? 10_000_000 : 200_000;
    SharedMap<Long, Long> map = app.createMap("m", Codec.longs(), Codec.longs());
    SharedMap<Long, Long> theirs = sandbox.open().createMap("m", Codec.longs(), Codec.longs());
    for (long key = 0; key < entries; key++) {
      map.put(key, -key);
      if (key % 1_000 == 0) {
        assertThat(theirs.get(key)).isEqualTo(-key);
      }
    }
    assertThat(theirs.size()).isEqualTo(entries);
    assertThat(theirs.values().stream().mapToLong(value -> -value).sum())
        .isEqualTo(entries * (entries - 1) / 2);
    assertThat(fileBytes(map)).isLessThan(70 * entries);
    map.delete();
  }

  /**
   * The JDK extends a file for a mapping by reading its length and then setting it. Without the
   * root latch, that could cut off what a writer has stored in between.
   */
  @Test
  void onThePortableBackEndOpeningAndReadingNeverSetTheFilesLength() throws IOException {
    ApplicationOptions options =
        ApplicationOptions.named("portable").directory(sandbox.directory());
    try (ApplicationImpl writer = ApplicationImpl.open(Platforms.named("portable"), options);
        ApplicationImpl reader = ApplicationImpl.open(Platforms.named("portable"), options)) {
      SharedMap<Integer, byte[]> map = blobs(writer);
      Path file = writer.context().control().dataFile(map.id());
      for (int entries : new int[] {0, 6}) {
        IntStream.range(0, entries).forEach(key -> map.put(key, blob(1 << 20)));
        long length = Files.size(file);
        assertThat(blobs(reader).size()).isEqualTo(entries);
        assertThat(Files.size(file)).isEqualTo(length);
      }
    }
  }

  /** A class whose initializer has once run out of stack can never be used. */
  @Test
  @Tag("slow")
  void aFirstUseThatRunsOutOfStackCanBeRepeated() throws Exception {
    Peer peer =
        sandbox.peer(
            application -> {
              // Loading a class takes more stack than initializing it, and so would fail first.
              for (String name :
                  List.of(
                      "map.Segment$When", "reentrant.ConditionKey", "reentrant.SharedCondition")) {
                Class.forName("dev.ppl.core." + name, false, Mutex.class.getClassLoader());
              }
              SharedMap<Integer, byte[]> map = blobs(application);
              Mutex mutex = application.createMutex(null);
              assertThat(map.containsKey(1)).isFalse();
              fromTheDeepestFrameUp(() -> map.remove(1));
              fromTheDeepestFrameUp(mutex::newCondition);
              Peer.say("done");
            },
            "-Xss512k");
    peer.expect("done");
  }

  @SuppressWarnings("InfiniteRecursion")
  private static void fromTheDeepestFrameUp(Runnable call) {
    try {
      fromTheDeepestFrameUp(call);
    } catch (StackOverflowError tooDeep) {
      call.run();
    }
  }

  @Test
  void aFunctionRunsUnderNoLockAndAgainIfItsKeyChanges() {
    SharedMap<String, Long> map = counts(app);
    map.put("k", 1L);
    List<Long> seen = new ArrayList<>();
    Long result =
        map.compute(
            "k",
            (key, value) -> {
              seen.add(value);
              map.replace("k", 1L, 10L);
              return value + 1;
            });
    assertThat(result).isEqualTo(11);
    assertThat(seen).containsExactly(1L, 10L);
  }

  @Test
  void aFunctionMayChangeTheValueThatItIsGiven() {
    SharedMap<Integer, byte[]> map = blobs(app);
    map.put(1, new byte[1]);
    map.computeIfPresent(1, (key, value) -> increment(value));
    map.merge(1, new byte[0], (value, unused) -> increment(value));
    map.replaceAll((key, value) -> increment(value));
    assertThat(map.get(1)).containsExactly(3);
  }

  private static byte[] increment(byte[] value) {
    value[0]++;
    return value;
  }

  @Test
  void aCodecMayUseOneArrayForEverything() {
    byte[] reused = new byte[1];
    Codec<Integer> codec =
        new Codec<>() {
          @Override
          public byte[] encode(Integer value) {
            reused[0] = value.byteValue();
            return reused;
          }

          @Override
          public Integer decode(byte[] bytes) {
            return (int) bytes[0];
          }
        };
    SharedMap<Integer, Integer> map = app.createMap(null, codec, codec);
    map.put(1, 2);
    assertThat(map.replace(1, 2, 3)).isTrue();
    assertThat(map.merge(1, 4, Integer::sum)).isEqualTo(7);
    assertThat(map).isEqualTo(Map.of(1, 7));
    assertThat(map.remove(1, 7)).isTrue();
  }

  @Test
  void anIteratorSeesEachLastingKeyOnceWhileTheTablesGrowAndShrink() {
    SharedMap<Integer, byte[]> map = blobs(app);
    List<Integer> lasting = IntStream.range(0, 500).boxed().toList();
    lasting.forEach(key -> map.put(key, blob(1)));
    List<Integer> seen = new ArrayList<>();
    for (int key : map.keySet()) {
      seen.add(key);
      map.put(key, map.remove(key));
      if (seen.size() % 100 == 1 && key >= 0) {
        IntStream.range(-5_000, 0)
            .forEach(
                extra -> map.compute(extra, (unused, value) -> value == null ? blob(1) : null));
      }
    }
    assertThat(seen).doesNotHaveDuplicates().containsAll(lasting);
  }

  @Test
  void removeIfSparesAValueThatChangedAfterItWasTested() {
    SharedMap<String, Long> map = counts(app);
    map.put("k", 1L);
    assertThat(map.values().removeIf(value -> map.put("k", value + 1) != null)).isFalse();
    assertThat(map.entrySet().removeIf(entry -> map.put("k", entry.getValue() + 1) != null))
        .isFalse();
    assertThat(map).isEqualTo(Map.of("k", 3L));
  }

  @Test
  void readersSeeWholeValuesAndNoMergeIsLostWhileWritersReuseTheSpace() throws Exception {
    int rounds = 10_000;
    List<Call<Void>> calls = new ArrayList<>();
    blobs(app).put(0, blob(1));
    for (Application side : List.of(app, sandbox.open(), sandbox.open())) {
      SharedMap<Integer, byte[]> blobs = blobs(side);
      SharedMap<String, Long> counts = counts(side);
      SplittableRandom random = new SplittableRandom(side.index());
      calls.add(
          Call.run(
              () -> {
                for (int i = 0; i < rounds; i++) {
                  blobs.put(0, blob(random.nextInt(random.nextBoolean() ? 100 : 9_000)));
                  blobs.compute(
                      1 + random.nextInt(3_000), (key, value) -> value == null ? blob(key) : null);
                  byte[] value = blobs.get(0);
                  assertThat(Arrays.mismatch(value, blob(value.length))).isEqualTo(-1);
                  counts.merge("k", 1L, Long::sum);
                }
              }));
    }
    for (Call<Void> call : calls) {
      call.result();
    }
    assertThat(counts(app).get("k")).isEqualTo(3L * rounds);
  }

  @Test
  void aDeletedMapLeavesNoFileAndAClosedParticipantsHandlesFail() throws Exception {
    Application other = sandbox.open();
    SharedMap<String, Long> theirs = counts(other);
    SharedMap<String, Long> ours = counts(app);
    theirs.put("k", 1L);
    other.close();
    assertEveryUseFails(Status.CLOSED, theirs);
    assertThat(ours.get("k")).isEqualTo(1);
    ours.delete();
    assertThat(sandbox.files()).hasSize(1);
    assertThat(counts(app)).isEmpty();
    assertEveryUseFails(Status.NO_SUCH_ELEMENT, ours);
  }

  private static void assertEveryUseFails(Status status, SharedMap<String, Long> map) {
    assertFails(status, () -> map.get("k"));
    assertFails(status, () -> map.put("k", 2L));
    assertFails(status, map::size);
    assertFails(status, map.keySet().iterator()::hasNext);
  }

  @Test
  @Tag("slow")
  void aPausedWriterHoldsUpNoReaderAndItsKillLeavesTheMapWhole() throws Exception {
    SharedMap<Integer, byte[]> map = blobs(app);
    IntStream.range(0, 200).forEach(key -> map.put(key, blob(key)));
    Peer writer =
        sandbox.peer(
            application -> {
              for (int i = 0; ; i++) {
                map.put(i % 200, blob(i % 7_000));
                if (i == 1_000) {
                  Peer.say("writing");
                }
              }
            });
    writer.expect("writing");
    for (int round = 0; round < 10; round++) {
      writer.resume();
      writer.pause();
      assertThat(map.values())
          .hasSize(200)
          .allMatch(value -> Arrays.equals(value, blob(value.length)));
    }
    writer.kill();
    map.clear();
    assertThat(map).isEmpty();
  }

  @Test
  @Tag("slow")
  @SuppressWarnings({"LockNotBeforeTry", "WaitNotInLoop"})
  void tasksCaptureTheMapTheLocksAndAnAnonymousCondition() throws Exception {
    SharedMap<String, Long> map = app.createMap(null, Codec.utf8(), Codec.longs());
    Mutex mutex = app.createMutex(null);
    Condition stored = mutex.newCondition();
    ReadWriteMutex guard = app.createReadWriteMutex(null);
    Lock read = guard.readLock();
    try (ProcessPool pool = app.createPool(1)) {
      mutex.lock();
      Future<SharedMap<String, Long>> returned =
          pool.call(
              () -> {
                mutex.lock();
                map.put("free", read.tryLock() && !guard.wasAbandoned() ? 1L : 0L);
                stored.signal();
                mutex.unlock();
                return map;
              });
      assertThat(stored.await(Await.LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
      mutex.unlock();
      assertThat(returned.get().id()).isEqualTo(map.id());
      assertThat(returned.get().get("free")).isEqualTo(1);
      assertThat(guard.writeLock().tryLock()).isFalse();
    }
  }
}
