package dev.ppl.core.section;

import static dev.ppl.core.testing.Await.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.Application;
import dev.ppl.MemoryOptions;
import dev.ppl.SharedMemory;
import dev.ppl.Status;
import dev.ppl.core.testing.Sandbox;
import dev.ppl.shm.Platforms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class FileSectionTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Application app = sandbox.open();
  @TempDir Path directory;
  private Path file;
  private MemoryOptions onFile;

  @BeforeEach
  void nameTheFile() {
    file = directory.resolve("my data %41.bin");
    onFile = MemoryOptions.defaults().file(file);
  }

  @Test
  void newFileHoldsTheBytesAndNothingElseAndOutlivesTheApplication() throws Exception {
    SharedMemory section = app.createSharedMemory("s", 3, onFile);
    section.setByte(0, (byte) 1);
    sandbox.peer(joined -> joined.createSharedMemory("s", 0).setByte(2, (byte) 3)).join();
    app.close();
    assertThat(file).hasBinaryContent(new byte[] {1, 0, 3});
  }

  @Test
  void existingFileKeepsItsContentsIsExtendedAndIsNeverTruncated() throws IOException {
    Files.writeString(file, "abc");
    for (int size : new int[] {0, 2, 5, 1}) {
      try (SharedMemory section = app.createSharedMemory("s", size, onFile)) {
        assertThat(section.created()).isTrue();
        assertThat(section.size()).isEqualTo(size == 0 ? 3 : size);
        assertThat(section.getByte(0)).isEqualTo((byte) 'a');
      }
    }
    assertThat(file).hasContent("abc\0\0");
  }

  @Test
  void zeroedActsOnlyForTheCreatorAndOnlyOnTheSection() throws IOException {
    Files.writeString(file, "abcd");
    app.createSharedMemory("s", 3, onFile.zeroed()).setByte(0, (byte) 'x');
    app.createSharedMemory("s", 3, onFile.zeroed());
    assertThat(file).hasContent("x\0\0d");
  }

  @Test
  void anotherFileIsABadArgumentButAnotherNameForItIsNot() throws IOException {
    app.createSharedMemory("s", 8, onFile);
    app.createSharedMemory("plain", 8);
    Path other = directory.resolve("other");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createSharedMemory("s", 8, onFile.file(other)))
        .withMessageContainingAll("my data", "other");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createSharedMemory("plain", 8, onFile));
    assertThatIllegalArgumentException().isThrownBy(() -> app.createSharedMemory("s", 9, onFile));
    assertThat(other).doesNotExist();
    assertThat(file).hasSize(8);
    Files.createSymbolicLink(other, file);
    assertThat(app.createSharedMemory("s", 8, onFile.file(other)).created()).isFalse();
  }

  @Test
  void failedCreationLeavesNoFileAndHarmsNone() throws IOException {
    assertFails(Status.NO_SUCH_SECTION, () -> app.createSharedMemory("s", 0, onFile));
    assertFails(Status.NO_SUCH_SECTION, () -> app.createSharedMemory("s", 8, onFile.readOnly()));
    assertFails(Status.INSUFFICIENT_MEMORY, () -> app.createSharedMemory("s", 1L << 60, onFile));
    assertFails(Status.IO_ERROR, () -> app.createSharedMemory("s", 8, onFile.file(directory)));
    assertFails(
        Status.IO_ERROR, () -> app.createSharedMemory("s", 8, onFile.file(file.resolve("below"))));
    assertThat(directory).isEmptyDirectory();

    Files.writeString(file, "abc");
    assertFails(
        Status.INSUFFICIENT_MEMORY, () -> app.createSharedMemory("s", 1L << 60, onFile.zeroed()));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createSharedMemory("s", 4, onFile.readOnly()));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> app.createSharedMemory("s", 3, onFile.readOnly().zeroed()));
    assertThat(file).hasContent("abc");
    assertThat(sandbox.files()).hasSize(1);
  }

  @Test
  @Tag("slow")
  @EnabledOnOs(OS.LINUX)
  void failedCreationDoesNotRemoveTheFileThatItMadeSinceAnotherMayHaveOpenedIt() throws Exception {
    String name = file.toString();
    List<String> smallFiles = List.of("sh", "-c", "ulimit -f 262144 && exec \"$@\"", "sh");
    sandbox
        .peerUnder(
            smallFiles,
            joined -> {
              MemoryOptions options = MemoryOptions.defaults().file(Path.of(name));
              assertFails(
                  Status.INSUFFICIENT_MEMORY,
                  () -> joined.createSharedMemory("s", 300 << 20, options));
            })
        .join();
    assertThat(file).exists();
  }

  @Test
  void emptyFileIsAnEmptySection() throws IOException {
    Files.createFile(file);
    try (SharedMemory section = app.createSharedMemory("s", 0, onFile.flushOnClose())) {
      assertThat(section.size() + section.asByteBuffer().capacity()).isZero();
    }
    assertThat(file).isEmptyFile();
  }

  @Test
  void readerAndWriterOfOneFileShareItsSection() throws IOException {
    Files.writeString(file, "abc");
    SharedMemory reader = app.createSharedMemory("s", 0, onFile.readOnly());
    assertFails(Status.READ_ONLY, () -> reader.setByte(0, (byte) 0));
    app.createSharedMemory("s", 0).setByte(1, (byte) 'x');
    assertThat(reader.getByte(1)).isEqualTo((byte) 'x');
  }

  @Test
  void fileThatWasReplacedIsNotMappedAsTheSection() throws IOException {
    app.createSharedMemory("s", 3, onFile);
    Path other = Files.writeString(directory.resolve("other"), "abc");
    Files.move(other, file, StandardCopyOption.REPLACE_EXISTING);
    assertFails(Status.IO_ERROR, () -> sandbox.open().createSharedMemory("s", 0))
        .hasMessageContaining("replaced");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void flushingClosingAndLeavingWriteTheDirtyPagesOut() throws IOException {
    String type = Files.getFileStore(directory).type();
    assumeTrue(List.of("ext4", "xfs", "btrfs").contains(type), "needs a disk");
    SharedMemory observer = app.createSharedMemory("s", 1 << 16, onFile);
    Application leaver = sandbox.open();
    List<Consumer<SharedMemory>> ways =
        List.of(
            SharedMemory::flush,
            section -> section.flush(5000, 8),
            SharedMemory::close,
            section -> leaver.close());
    for (Consumer<SharedMemory> mode : ways) {
      SharedMemory section = leaver.createSharedMemory("s", 0, onFile.flushOnClose());
      observer.setLong(5000, 42);
      long before = dirtyKibibytes();
      mode.accept(section);
      assertThat(dirtyKibibytes()).as("dirty, of %d before", before).isZero();
    }
  }

  private long dirtyKibibytes() throws IOException {
    long dirty = 0;
    boolean ours = false;
    for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
      if (line.matches("\\p{XDigit}+-.*")) {
        ours = line.endsWith(file.toString());
      } else if (ours && line.contains("_Dirty:")) {
        dirty += Long.parseLong(line.replaceAll("\\D", ""));
      }
    }
    return dirty;
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void readOnlyOpensTheFileForReadingUntilAWriterComes() throws IOException {
    Files.writeString(file, "abc");
    SharedMemory reader = app.createSharedMemory("s", 0, onFile.readOnly());
    assertThat(flagsOfMappings()).singleElement().asString().doesNotContain(" mw");

    SharedMemory writer = app.createSharedMemory("s", 0);
    writer.setByte(0, (byte) 'x');
    assertThat(reader.getByte(0)).isEqualTo((byte) 'x');
    assertThat(flagsOfMappings()).anyMatch(flags -> flags.contains(" mw"));

    app.close();
    assertFails(Status.CLOSED, () -> writer.getByte(0));
    assertFails(Status.CLOSED, () -> reader.getByte(0));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aCoreDumpLeavesOutSections() throws IOException {
    assumeTrue(Platforms.current().name().equals("native"));
    app.createSharedMemory("s", 8, onFile);
    assertThat(flagsOfMappings()).singleElement().asString().contains(" dd");
  }

  /** In these, "mw" says that the file was opened for writing, and "dd" means "do not dump". */
  private List<String> flagsOfMappings() throws IOException {
    List<String> flags = new ArrayList<>();
    boolean ours = false;
    for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
      if (line.matches("\\p{XDigit}+-.*")) {
        ours = line.endsWith(file.toString());
      } else if (ours && line.startsWith("VmFlags:")) {
        flags.add(line);
      }
    }
    return flags;
  }
}
