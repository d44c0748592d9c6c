package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Codec;
import dev.ppl.MemoryOptions;
import dev.ppl.Ppl;
import dev.ppl.SharedMap;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.application.Folder;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.IntStream;

/** What an ordinary user does with a 64 MiB file system. It fails by its exit status. */
final class InContainer {
  private static final Path DIRECTORY = Path.of(System.getProperty("ppl.dir"));

  private InContainer() {}

  public static void main(String[] args) throws IOException {
    askForTooMuch();
    readAFileThatCannotBeWritten();
    for (int i = 0; i < 3; i++) {
      assertThat(createAndClose(40 << 20)).isTrue();
    }
    fillAMap();
    touchEveryPageOfAFullFileSystem();
  }

  private static void askForTooMuch() throws IOException {
    Path folder = Platforms.current().folderIn(DIRECTORY);
    assertFails(Status.INSUFFICIENT_MEMORY, () -> Ppl.createSharedMemory("grid", 128 << 20))
        .hasMessageContainingAll("grid", "134217728 bytes wanted", "free in " + folder);
    assertThat(Folder.list(folder)).hasSize(1);
  }

  private static void readAFileThatCannotBeWritten() throws IOException {
    Path file = Files.writeString(DIRECTORY.resolve("file"), "abc");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r--------"));
    MemoryOptions options = MemoryOptions.defaults().file(file);
    assertFails(Status.ACCESS_DENIED, () -> Ppl.createSharedMemory("file", 0, options));
    try (SharedMemory section = Ppl.createSharedMemory("file", 0, options.readOnly())) {
      assertThat(section.getByte(2)).isEqualTo((byte) 'c');
      assertFails(Status.READ_ONLY, () -> section.setByte(0, (byte) 1));
      assertFails(Status.ACCESS_DENIED, () -> Ppl.createSharedMemory("file", 0));
    }
  }

  private static boolean createAndClose(long bytes) {
    try (SharedMemory section = Ppl.createSharedMemory("again", bytes)) {
      return section.created();
    }
  }

  private static void fillAMap() {
    SharedMap<Integer, byte[]> map = Ppl.createMap("cache", Codec.ints(), Codec.bytes());
    byte[] value = new byte[1_000];
    assertFails(
            Status.INSUFFICIENT_MEMORY,
            () -> IntStream.range(0, 1 << 20).forEach(key -> map.put(key, value)))
        .hasMessageContaining("map \"cache\"");
    int entries = map.size();
    assertThat(entries).isGreaterThan(55_000);
    assertThat(map.containsKey(entries)).isFalse();
    assertFails(Status.INSUFFICIENT_MEMORY, () -> map.put(0, new byte[1 << 20]));
    assertThat(map.get(0)).isEqualTo(value);
    assertThat(map.size()).isEqualTo(entries);
    map.keySet().removeIf(key -> key % 2 == 0);
    IntStream.range(-entries / 4, 0).forEach(key -> map.put(key, value));
    map.clear();
    map.put(0, new byte[50 << 20]);
    map.delete();
  }

  private static void touchEveryPageOfAFullFileSystem() throws IOException {
    SharedMemory section = Ppl.createSharedMemory("grid", 32 << 20);
    Files.write(DIRECTORY.resolve("ballast"), new byte[(int) DIRECTORY.toFile().getUsableSpace()]);
    assertThat(DIRECTORY.toFile().getUsableSpace()).isZero();
    for (long offset = 0; offset < section.size(); offset += 4096) {
      section.setLong(offset, offset);
    }
    assertThat(section.getLong(4096)).isEqualTo(4096);
  }
}
