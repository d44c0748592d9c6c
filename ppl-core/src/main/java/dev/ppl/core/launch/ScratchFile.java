package dev.ppl.core.launch;

import dev.ppl.shm.Log;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that a child can read as a file until {@link #close}.
 *
 * <p>On Linux the file is unlinked before anything is written to it, and the child opens it through
 * {@code /proc}, so it vanishes with this process. Elsewhere it keeps its name, and is removed with
 * the application's other files if this process is killed.
 */
final class ScratchFile implements AutoCloseable {
  private static final Path OWN_DESCRIPTORS = Path.of("/proc/self/fd");
  private static final AtomicLong serial = new AtomicLong(System.nanoTime() >>> 1);

  private final Path file;
  private final FileOutputStream out; // unlike a channel, it survives an interrupt
  private final @Nullable String alias;

  private ScratchFile(Path file, FileOutputStream out, @Nullable String alias) {
    this.file = file;
    this.out = out;
    this.alias = alias;
  }

  /** Creates a file named like {@code model}, with a number before the extension. */
  static ScratchFile write(Path model, byte[] contents) throws IOException {
    Path file = createPrivate(model);
    FileOutputStream out = null;
    try {
      out = new FileOutputStream(file.toFile());
      String alias = aliasInProc(file);
      if (alias != null) {
        Files.delete(file);
      }
      out.write(contents);
      return new ScratchFile(file, out, alias);
    } catch (IOException e) {
      if (out != null) {
        out.close();
      }
      Files.deleteIfExists(file);
      throw e;
    }
  }

  /** Returns the path by which a child opens it. */
  String path() {
    return alias != null ? alias : file.toString();
  }

  @Override
  public void close() {
    try {
      out.close();
      if (alias == null) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      Log.warn("cannot remove " + file + ": " + e);
    }
  }

  private static Path createPrivate(Path model) throws IOException {
    String name = String.valueOf(model.getFileName());
    int extension = name.lastIndexOf('.');
    while (true) {
      String number = Long.toHexString(serial.incrementAndGet());
      Path file =
          model.resolveSibling(name.substring(0, extension) + number + name.substring(extension));
      try {
        if (File.separatorChar != '/') {
          return Files.createFile(file);
        }
        return Files.createFile(
            file,
            PosixFilePermissions.asFileAttribute(
                EnumSet.of(PosixFilePermission.OWNER_READ, PosixFilePermission.OWNER_WRITE)));
      } catch (FileAlreadyExistsException taken) {
        // Another participant drew the same number.
      }
    }
  }

  private static @Nullable String aliasInProc(Path file) {
    String[] descriptors = OWN_DESCRIPTORS.toFile().list();
    if (descriptors == null) {
      return null;
    }
    try {
      // The descriptors of a process with raised privileges belong to root, out of a child's reach.
      if (!Files.getOwner(OWN_DESCRIPTORS).equals(Files.getOwner(file))) {
        return null;
      }
      // Not the PID: /proc may have been mounted in another PID namespace.
      Path self = Files.readSymbolicLink(Path.of("/proc/self"));
      for (int i = descriptors.length - 1; i >= 0; i--) {
        if (leadsTo(descriptors[i], file)) {
          return "/proc/" + self + "/fd/" + descriptors[i];
        }
      }
      return null;
    } catch (IOException unusable) {
      return null;
    }
  }

  private static boolean leadsTo(String descriptor, Path file) {
    try {
      return Files.isSameFile(OWN_DESCRIPTORS.resolve(descriptor), file);
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }
}
