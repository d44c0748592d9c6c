package dev.ppl.shm;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The operations for which both back ends use the JDK. */
abstract class AbstractPlatform implements Platform {
  static final boolean UNIX =
      FileSystems.getDefault().supportedFileAttributeViews().contains("unix");

  private static final int PERMISSIONS = 0777;
  private static final int OWNER_ONLY = 0700;
  private static final int OTHERS_WRITE = 0022;

  private final String user;

  /** Takes the effective user's id, or the user's name on a system without numeric ids. */
  AbstractPlatform(String user) {
    this.user = user;
  }

  @Override
  public final Path folderIn(Path directory) {
    return directory.resolve("ppl-".concat(user));
  }

  @Override
  public final void ensurePrivateFolder(Path folder) throws IOException {
    requireLocal(folder);
    while (true) {
      if (!Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
        create(folder);
      }
      try {
        check(folder);
        return;
      } catch (NoSuchFileException removedMeanwhile) {
        // The last participant of another application removed the empty folder; make it again.
      }
    }
  }

  private static void create(Path folder) throws IOException {
    try {
      if (UNIX) {
        Files.createDirectory(folder, PosixFilePermissions.asFileAttribute(ownerOnly()));
      } else {
        Files.createDirectory(folder);
      }
    } catch (FileAlreadyExistsException madeMeanwhile) {
      // The check that follows treats it like any folder that was there before.
    }
  }

  private void check(Path folder) throws IOException {
    BasicFileAttributes kind =
        Files.readAttributes(folder, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    if (kind.isSymbolicLink()) {
      throw refusal(folder, "it is a symbolic link");
    }
    if (!kind.isDirectory()) {
      throw refusal(folder, "it is not a folder");
    }
    if (!UNIX) {
      return;
    }
    Map<String, Object> status =
        Files.readAttributes(folder, "unix:uid,mode", LinkOption.NOFOLLOW_LINKS);
    String owner = Integer.toUnsignedString((int) Objects.requireNonNull(status.get("uid")));
    int mode = (int) Objects.requireNonNull(status.get("mode")) & PERMISSIONS;
    if (!owner.equals(user)) {
      throw refusal(folder, "another user owns it (uid " + owner + ")");
    }
    if ((mode & OTHERS_WRITE) != 0) {
      throw refusal(
          folder, "other users can write to it (mode " + Integer.toOctalString(mode) + ")");
    }
    if (mode != OWNER_ONLY) {
      Files.setPosixFilePermissions(folder, ownerOnly());
    }
  }

  private static Set<PosixFilePermission> ownerOnly() {
    return PosixFilePermissions.fromString("rwx------");
  }

  private static AccessDeniedException refusal(Path folder, String reason) {
    return new AccessDeniedException(folder.toString(), null, reason);
  }

  static void requireLocal(Path file) throws FileSystemException {
    if (!file.getFileSystem().equals(FileSystems.getDefault())) {
      throw new FileSystemException(file.toString(), null, "not in the default file system");
    }
  }

  @Override
  public final void delete(Path file) throws IOException {
    Files.deleteIfExists(file);
  }

  @Override
  public final long pidNamespace() {
    return ProcessInfo.namespace();
  }

  @Override
  public final boolean isPaused(long pid) {
    return ProcessInfo.isPaused(pid);
  }
}
