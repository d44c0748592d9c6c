package dev.ppl.core.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The crash points are exhaustive only if no way to write gets past the wrappers. */
class SimulatedProcessTest {
  private static final int LENGTH = 64;

  @TempDir Path folder;

  private static List<Method> overridable(Class<?> type) {
    return Stream.of(type.getDeclaredMethods())
        .filter(method -> Modifier.isPublic(method.getModifiers()))
        .filter(method -> (method.getModifiers() & (Modifier.FINAL | Modifier.STATIC)) == 0)
        .toList();
  }

  @Test
  void everyMethodThatCanBeInterceptedIs() throws Exception {
    Map<Class<?>, Class<?>> wrappers =
        Map.of(
            Region.class,
            CrashingRegion.class,
            SharedFile.class,
            CrashingFile.class,
            Platform.class,
            CrashingPlatform.class);
    for (Map.Entry<Class<?>, Class<?>> pair : wrappers.entrySet()) {
      for (Method method : overridable(pair.getKey())) {
        assertThat(
                pair.getValue()
                    .getMethod(method.getName(), method.getParameterTypes())
                    .getDeclaringClass())
            .as(method.toString())
            .isEqualTo(pair.getValue());
      }
    }
  }

  @Test
  void whatCannotBeInterceptedDoesNotWrite() {
    assertThat(Region.class.getDeclaredMethods())
        .filteredOn(
            method ->
                Modifier.isPublic(method.getModifiers()) && Modifier.isFinal(method.getModifiers()))
        .extracting(Method::getName)
        // For a subclass these call their checked forms, as RegionTest shows.
        .filteredOn(name -> !name.matches("(getLong|setLong|setLongRelease)Unchecked"))
        .allMatch(
            name ->
                name.matches(
                    "get(Byte|Short|Int|Long)(s|Volatile|Acquire|Opaque)?|length|view|address|flush|retire|freeSpace|losesPagesOnRetiring|preferHugePages|shortcut"));
  }

  @Test
  void noShortcutLeadsPastTheWrapper() throws Exception {
    CrashingPlatform platform = new CrashingPlatform(true);
    SharedFile file = platform.open(folder.resolve("file"), Platform.Access.CREATE);
    file.reserve(0, LENGTH);
    Region region = file.map(LENGTH);
    assertThat(region.shortcut()).isNull();
    assertThat(platform.process.dieAfter(0, () -> Region.compareAndSetLong(region, null, 0, 0, 1)))
        .isFalse();
    assertThat(Files.readAllBytes(folder.resolve("file"))).containsOnly(0);
    platform.process.dispose();
  }

  @Test
  void eachWriteIsAStepAndTheDeadWriteNothing() throws Exception {
    for (Method method : overridable(Region.class)) {
      if (!method.getName().matches("sleep|getLongVolatile")) {
        CrashingPlatform platform = new CrashingPlatform(true);
        Path path = folder.resolve("file");
        SharedFile file = platform.open(path, Platform.Access.CREATE);
        file.reserve(0, LENGTH);
        Region region = file.map(LENGTH);
        region.setLong(Long.BYTES, -1);
        byte[] before = Files.readAllBytes(path);
        assertThat(platform.process.dieAfter(0, () -> invoke(method, region)))
            .as(method.toString())
            .isFalse();
        assertThat(Files.readAllBytes(path)).as(method.toString()).isEqualTo(before);
        platform.process.dispose();
      }
    }
  }

  private static void invoke(Method method, Region region) throws IllegalAccessException {
    Map<Class<?>, Object> samples =
        Map.of(
            long.class,
            8L,
            int.class,
            8,
            short.class,
            (short) 8,
            byte.class,
            (byte) 8,
            byte[].class,
            new byte[LENGTH],
            ByteBuffer.class,
            ByteBuffer.allocate(LENGTH));
    try {
      method.invoke(region, Stream.of(method.getParameterTypes()).map(samples::get).toArray());
    } catch (InvocationTargetException e) {
      assertThat(e).hasCauseInstanceOf(SimulatedProcess.Death.class);
    }
  }
}
