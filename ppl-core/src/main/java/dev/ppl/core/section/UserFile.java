package dev.ppl.core.section;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.store.Failures;
import dev.ppl.shm.MappingRefusedException;
import dev.ppl.shm.NoSpaceException;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platform.Access;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;

/**
 * The user's file behind a section. It is never shortened or removed, not even if it has just been
 * made for a section that then fails: another application may be using it already.
 */
final class UserFile {
  private final Platform platform;
  private final ElementKey section;
  private Path path;

  UserFile(Platform platform, Path path, ElementKey section) {
    this.platform = platform;
    this.path = path.toAbsolutePath();
    this.section = section;
  }

  /** Reads what {@link #encode} gave from a section's data file. */
  static UserFile decode(Platform platform, SharedFile data, ElementKey section)
      throws IOException {
    byte[] uri = new byte[(int) data.size()];
    data.read(0, uri);
    return new UserFile(platform, Path.of(URI.create(new String(uri, US_ASCII))), section);
  }

  /** Returns the path as a URI, which means the same bytes in every locale. */
  byte[] encode() {
    return path.toUri().toASCIIString().getBytes(US_ASCII);
  }

  /** Resolves the path, so that a later change of a symbolic link cannot switch the file. */
  void find(boolean mayMake, long bytes) {
    try {
      if (mayMake && !Files.exists(path)) {
        make(bytes);
      }
      path = path.toRealPath();
    } catch (NoSuchFileException missing) {
      throw mayMake
          ? failure("create", missing)
          : new PplException(
              Status.NO_SUCH_SECTION,
              "there is neither a "
                  + section.describe()
                  + " nor a file "
                  + path
                  + "; check the path, or give a size and no readOnly() to create the file");
    } catch (IOException e) {
      throw failure("create", e);
    }
  }

  /** Makes the file, unless it is plain that the section would not fit and would leave it empty. */
  private void make(long bytes) throws IOException {
    File folder = Objects.requireNonNull(path.getParent()).toFile();
    long total = folder.getTotalSpace(); // 0 if there is no limit, or no such folder
    long free = folder.getUsableSpace();
    // The portable back end may yet get space back, by having closed sections unmapped.
    if (total > 0 && bytes > (platform.name().equals("native") ? free : total)) {
      throw new NoSpaceException(bytes, free);
    }
    try {
      Files.createFile(path);
    } catch (FileAlreadyExistsException present) {
      // It keeps its contents.
    }
  }

  long key() {
    try {
      return Objects.hashCode(Files.readAttributes(path, BasicFileAttributes.class).fileKey());
    } catch (IOException e) {
      throw failure("map", e);
    }
  }

  /** Makes the file fit for a new section, and returns the section's size. */
  long prepare(long bytes, MemoryOptions options) {
    try (SharedFile file = platform.open(path, options.isReadOnly() ? Access.READ : Access.WRITE)) {
      long present = file.size();
      long size = bytes == 0 ? present : bytes;
      if (!options.isReadOnly()) {
        file.reserve(0, size);
      } else if (size > present) {
        throw new IllegalArgumentException(
            "cannot create "
                + section.describe()
                + " of "
                + size
                + " bytes: "
                + path
                + " has "
                + present
                + ", and readOnly() does not extend it; pass 0 for the file's size");
      }
      if (options.isZeroed()) {
        Region region = file.map(Math.min(size, present));
        region.fill(0, region.length(), (byte) 0);
        region.retire();
      }
      return size;
    } catch (IOException e) {
      throw failure("create", e);
    }
  }

  /**
   * Maps the file, after checking that it is still the same. A reader opens it for reading only,
   * because overlayfs copies a whole file to its upper layer when it is opened for writing.
   *
   * @param reserved whether the file is known to have no holes, in which a write could fault
   */
  Region map(long size, long key, boolean readOnly, boolean reserved) {
    try (SharedFile file = open(readOnly)) {
      if (key() != key || file.size() < size) {
        throw new PplException(
            Status.IO_ERROR,
            "cannot map "
                + section.describe()
                + ": "
                + path
                + " has been replaced or shortened; close every handle and create it again");
      }
      if (!readOnly && !reserved) {
        file.reserve(0, size);
      }
      return file.map(size);
    } catch (IOException e) {
      throw failure(readOnly ? "map" : "write to", e);
    }
  }

  private SharedFile open(boolean readOnly) throws IOException {
    try {
      return platform.open(path, readOnly ? Access.READ : Access.WRITE);
    } catch (FileSystemException e) {
      // As on a file system that is mounted read-only.
      boolean onlyReadable = !readOnly && Files.isReadable(path) && !Files.isWritable(path);
      throw onlyReadable ? new AccessDeniedException(path.toString()) : e;
    }
  }

  boolean isSameAs(Path other) {
    try {
      return Files.isSameFile(path, other.toAbsolutePath());
    } catch (IOException missing) {
      return false;
    }
  }

  PplException failure(String action, IOException cause) {
    String start = "cannot " + action + " " + section.describe() + " in " + path + ": ";
    if (cause instanceof NoSpaceException) {
      return new PplException(
          Status.INSUFFICIENT_MEMORY,
          start + cause.getMessage() + "; free some space or choose another file system",
          cause);
    }
    if (cause instanceof MappingRefusedException refused) {
      return Failures.of(action + " " + section.describe(), refused);
    }
    if (cause instanceof AccessDeniedException) {
      return new PplException(
          Status.ACCESS_DENIED,
          start + "access denied; correct the permissions, or use readOnly()",
          cause);
    }
    return new PplException(
        Status.IO_ERROR, start + cause + "; name a regular file in a folder that exists", cause);
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
