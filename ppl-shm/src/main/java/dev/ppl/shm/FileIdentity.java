package dev.ppl.shm;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Tells whether a path names an open file, on a system whose files have no key. The creation time
 * cannot stand in for one: NTFS gives a new file that of the file which had its name just before.
 *
 * <p>The JDK does identify an open file exactly, for its table of the locks that this JVM holds. So
 * two channels lead to one file if their locks on the same byte overlap. This is unfit for POSIX
 * systems, where closing the second channel would drop the locks of the first.
 */
final class FileIdentity {
  /** Past the end of any file, and below the locks of {@link AbstractFile}. */
  private static final long FIRST_BYTE = 1L << 61;

  private static final long BYTES = 1L << 60;

  private FileIdentity() {}

  @SuppressWarnings("try") // The locks only have to be held together.
  static boolean isNamedBy(FileChannel open, Path path) throws IOException {
    // At random, so that no other thread's lock is mistaken for the first.
    long at = FIRST_BYTE + ThreadLocalRandom.current().nextLong(BYTES);
    try (FileChannel named = FileChannel.open(path, StandardOpenOption.READ);
        FileLock first = open.tryLock(at, 1, true);
        FileLock second = named.tryLock(at, 1, true)) {
      return false;
    } catch (OverlappingFileLockException sameFile) {
      return true;
    }
  }
}
