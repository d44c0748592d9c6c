package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.URI;
import java.nio.channels.ClosedChannelException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class FileTest extends BackEndCase {
  @Test
  @Tag("slow")
  void folderAndFileArePrivateWhateverTheUmask() throws Exception {
    Path folder = platform().folderIn(directory);
    Path file = folder.resolve("file");
    FilePeer peer = closeLater(new FilePeer(inShell(List.of(), "umask 0277"), file));
    assertThat(peer.ask("name")).isEqualTo(name);
    assertThat(folder).hasFileName("ppl-" + Files.getAttribute(directory, "unix:uid"));
    assertThat(modeOf(folder)).isEqualTo("rwx------");
    assertThat(modeOf(file)).isEqualTo("rw-------");
  }

  @Test
  void folderThatIsALinkOrThatOthersCanWriteIsRefused() throws IOException {
    Path link = Files.createSymbolicLink(directory.resolve("link"), directory);
    Path open = Files.createDirectory(directory.resolve("open"));
    Files.setPosixFilePermissions(open, PosixFilePermissions.fromString("rwxrwx---"));
    assertRefused(link, "symbolic link");
    assertRefused(open, "can write");
    assertRefused(Files.createFile(path()), "not a folder");
  }

  @Test
  void folderOfAnotherUserIsRefused() throws IOException {
    assumeTrue(Files.getAttribute(directory, "unix:uid").equals(0), "needs root");
    Path folder = Files.createDirectory(directory.resolve("theirs"));
    Files.setAttribute(folder, "unix:uid", 12345);
    assertRefused(folder, "12345");
  }

  private void assertRefused(Path folder, String reason) {
    assertThatThrownBy(() -> platform().ensurePrivateFolder(folder))
        .isInstanceOf(AccessDeniedException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void onlyARegularFileThatExistsOrMayBeMadeIsOpened() throws Exception {
    Path link = Files.createSymbolicLink(directory.resolve("link"), path());
    Path pipe = directory.resolve("pipe");
    new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor();
    assertThatThrownBy(() -> open(path(), Access.WRITE)).isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> open(path().resolve("below"), Access.CREATE))
        .isInstanceOf(NoSuchFileException.class);
    assertThatThrownBy(() -> open(link, Access.CREATE_PRIVATE))
        .isInstanceOf(FileSystemException.class);
    assertThatThrownBy(() -> open(pipe, Access.READ)).hasMessageContaining("not a regular file");
    assertThat(path()).doesNotExist();
  }

  @Test
  void pathsKeepTheirBytesInAnyLocale() throws IOException {
    Path odd = Path.of(URI.create(directory.toUri() + "gr%C3%B6%C3%9Fe%20%2541%FF"));
    SharedFile file = open(odd, Access.CREATE);
    file.reserve(0, 10);
    assertThat(Files.size(odd)).isEqualTo(10);
    assertThat(file.isStillNamed()).isTrue();
  }

  @Test
  void fileKnowsWhenItsNameIsGoneOrTaken() throws IOException {
    SharedFile file = open();
    platform().delete(path());
    platform().delete(path());
    assertThat(file.isStillNamed()).isFalse();
    assertThat(open().isStillNamed()).isTrue();
    assertThat(file.isStillNamed()).isFalse();
  }

  @Test
  void reservingExtendsAndKeepsTheContents() throws IOException {
    Files.write(path(), new byte[] {1, 2, 3});
    SharedFile file = open(path(), Access.WRITE);
    file.reserve(0, 5);
    file.reserve(0, 2);
    byte[] bytes = {9, 9, 9, 9, 9, 9};
    assertThat(file.read(0, bytes)).isEqualTo(5);
    assertThat(bytes).containsExactly(1, 2, 3, 0, 0, 9);
  }

  @Test
  void impossibleReservationFailsAndChangesNothing() throws IOException {
    SharedFile file = open();
    assertThatThrownBy(() -> file.reserve(0, 1L << 60)).isInstanceOf(NoSpaceException.class);
    assertThatThrownBy(() -> file.reserve(8, Long.MAX_VALUE)).isInstanceOf(NoSpaceException.class);
    assertThatThrownBy(() -> file.map(1L << 60)).isInstanceOf(NoSpaceException.class);
    assertThat(file.size()).isEqualTo(LENGTH);
  }

  @Test
  void reservingKeepsWhatAnotherWritesMeanwhile() throws Exception {
    SharedFile file = open(path(), Access.CREATE);
    FutureTask<Object> reserving =
        inBackground(
            () -> {
              file.reserve(0, 32 << 20);
              return null;
            });
    writeOnceItGrows(reserving, 24 << 20);
    reserving.get();
    assertThat(byteAt(file, 24 << 20)).isEqualTo((byte) 42);
  }

  @Test
  @Tag("slow")
  void refusedReservationDoesNotCutOffWhatAnotherWrote() throws Exception {
    SharedFile file = open(path(), Access.CREATE);
    // The limit is in blocks of 512 or 1024 bytes, depending on the shell.
    FilePeer peer = closeLater(new FilePeer(inShell(List.of(), "ulimit -f 131072"), path()));
    FutureTask<Object> reserving = inBackground(() -> peer.ask("reserve " + (256 << 20)));
    writeOnceItGrows(reserving, 1000);
    assertThat((String) reserving.get()).startsWith("wanted");
    assertThat(byteAt(file, 1000)).isEqualTo((byte) 42);
  }

  @Test
  void twoWhoReserveAtOnceGiveTheFileThatLengthAndNoMore() throws Exception {
    SharedFile first = open(path(), Access.CREATE);
    SharedFile second = open(path(), Access.CREATE);
    FutureTask<Object> reserving =
        inBackground(
            () -> {
              first.reserve(0, 8_000_001);
              return null;
            });
    second.reserve(0, 8_000_001);
    reserving.get();
    assertThat(first.size()).isEqualTo(8_000_001);
  }

  private static FutureTask<Object> inBackground(Callable<Object> work) {
    FutureTask<Object> task = new FutureTask<>(work);
    new Thread(task).start();
    return task;
  }

  private void writeOnceItGrows(Future<?> reserving, long offset) throws IOException {
    try (RandomAccessFile other = new RandomAccessFile(path().toFile(), "rw")) {
      other.seek(offset);
      while (other.length() == 0 && !reserving.isDone()) {
        Thread.onSpinWait();
      }
      other.write(42);
    }
  }

  private static byte byteAt(SharedFile file, long offset) throws IOException {
    byte[] one = new byte[1];
    file.read(offset, one);
    return one[0];
  }

  @Test
  @Tag("slow")
  void reservedSpaceSurvivesAFullFileSystem() throws Exception {
    // The file starts as one hole, which reserving has to fill.
    FilePeer peer = onMount("tmpfs -o size=24m", "truncate -s 12m file");
    assertThat(peer.ask("reserve 33554432")).isEqualTo("wanted 33554432, size 12582912");
    assertThat(peer.ask("reserve 16777216")).isEqualTo("size 16777216");
    assertThat(peer.ask("touch")).isEqualTo("0");
  }

  @Test
  @Tag("slow")
  void reservingWorksOnAFileSystemWithoutFallocate() throws Exception {
    assertThat(onMount("ramfs", "truncate -s 9000 file").ask("reserve 99999"))
        .isEqualTo("size 99999");
  }

  @Test
  @Tag("slow")
  void locksHoldOnAFileSystemWhoseMappingsDoNotKeepThem() throws Exception {
    String overlay =
        "mkdir l u w && mount -t overlay -o lowerdir=l,upperdir=u,workdir=w none \"$PWD\"";
    FilePeer peer = onMount("tmpfs", overlay + " && chmod 700 \"$PWD\"");
    assumeTrue(name.equals(peer.ask("name")), "no overlayfs");
    assertThat(peer.ask("reserve 4096") + peer.ask("lock-liveness 0")).isEqualTo("size 4096true");
    assertThat(peer.ask("is-live-to-another 0")).isEqualTo("true");
  }

  private FilePeer onMount(String type, String preparation) throws Exception {
    List<String> unshare = List.of("unshare", "-Urm");
    assumeTrue(
        new ProcessBuilder("sh", "-c", "unshare -Urm true").start().waitFor() == 0, "no unshare");
    String script =
        "mount -t %s none '%s' && cd '%2$s' && chmod 700 . && %s"
            .formatted(type, directory, preparation);
    return closeLater(new FilePeer(inShell(unshare, script), path()));
  }

  private List<String> inShell(List<String> prefix, String script) {
    List<String> command = new ArrayList<>(prefix);
    command.addAll(List.of("sh", "-c", script + " && exec \"$@\"", "sh"));
    command.addAll(List.of(FilePeer.java(), "-Dppl.platform=" + name));
    return command;
  }

  @Test
  void everythingWorksWithTheInterruptFlagSet() throws IOException {
    Thread.currentThread().interrupt();
    SharedFile file = open();
    Region region = file.map(LENGTH);
    region.flush(1, 100);
    assertThat(file.tryLockLiveness(0) && file.tryLockAdmission() && open().isLivenessLocked(0, 1))
        .isTrue();
    assertThat(file.read(0, new byte[4])).isEqualTo(4);
    file.close();
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void closedFileRefusesUseButItsMappingLivesOn() throws IOException {
    SharedFile file = open();
    Region region = file.map(LENGTH);
    file.close();
    file.close();
    region.setByte(5, (byte) 7);
    assertThat(Files.readAllBytes(path())[5]).isEqualTo((byte) 7);
    assertThatThrownBy(file::size).isInstanceOf(ClosedChannelException.class);
  }

  private static String modeOf(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  @Test
  void aNameThatCannotBeLockedIsReported() {
    assumeTrue(platform().name().equals("native"));
    assertThatThrownBy(() -> platform().lockNameUntilExit(path().resolve("missing/name")))
        .isInstanceOf(IOException.class);
  }
}
