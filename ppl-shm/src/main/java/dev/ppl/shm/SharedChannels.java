package dev.ppl.shm;

import dev.ppl.shm.Platform.Access;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The {@link FileChannel}s of one file, shared by all its openers in this JVM and closed after the
 * last. POSIX locks belong to the process, so closing any channel earlier would drop the locks of
 * all openers.
 *
 * <p>On Windows a file has no key and a lock belongs to its channel, so nothing is shared.
 */
final class SharedChannels {
  private static final Map<Object, SharedChannels> OPEN = new HashMap<>();

  private static final Object KEYLESS_LOCKS = new Object();

  private final @Nullable Object key;
  final long inode;
  private volatile @Nullable FileChannel reader;
  private volatile @Nullable FileChannel writer;
  private @Nullable FileChannel appender;
  private int users;

  private SharedChannels(@Nullable Object key, long inode) {
    this.key = key;
    this.inode = inode;
  }

  static SharedChannels acquire(Path path, Access access) throws IOException {
    boolean creates = access == Access.CREATE || access == Access.CREATE_PRIVATE;
    synchronized (OPEN) {
      while (true) {
        if (creates) {
          create(path, access == Access.CREATE_PRIVATE);
        }
        try {
          SharedChannels sharedChannels = tryAcquire(path, access);
          if (sharedChannels != null) {
            return sharedChannels;
          }
        } catch (NoSuchFileException missing) {
          if (!creates || Files.isSymbolicLink(path)) {
            throw missing;
          }
        }
      }
    }
  }

  private static void create(Path path, boolean isPrivate) throws IOException {
    try {
      if (isPrivate && AbstractPlatform.UNIX) {
        Files.createFile(path, PosixFilePermissions.asFileAttribute(ownerOnly()));
      } else {
        Files.createFile(path);
      }
    } catch (FileAlreadyExistsException present) {
      if (isPrivate && Files.isSymbolicLink(path)) {
        throw new FileSystemException(path.toString(), null, "it is a symbolic link");
      }
    }
  }

  private static Set<PosixFilePermission> ownerOnly() {
    return PosixFilePermissions.fromString("rw-------");
  }

  /**
   * Returns null if the path was replaced while it was being opened. The JDK can identify a file
   * only by its path, not by an open channel.
   */
  private static @Nullable SharedChannels tryAcquire(Path path, Access access) throws IOException {
    if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile()) {
      throw new FileSystemException(path.toString(), null, "not a regular file");
    }
    Object key = keyOf(path);
    if (access == Access.CREATE_PRIVATE && AbstractPlatform.UNIX) {
      Files.setPosixFilePermissions(path, ownerOnly());
    }
    SharedChannels sharedChannels = key == null ? null : OPEN.get(key);
    if (sharedChannels == null) {
      long inode = AbstractPlatform.UNIX ? (long) Files.getAttribute(path, "unix:ino") : 0;
      sharedChannels = new SharedChannels(key, inode);
    }
    boolean writes = access != Access.READ;
    if (sharedChannels.writer == null && (writes || sharedChannels.reader == null)) {
      FileChannel channel = open(path, access);
      if (key != null && !sharedChannels.isNamedBy(path)) {
        channel.close();
        return null;
      }
      if (writes) {
        sharedChannels.writer = channel;
      } else {
        sharedChannels.reader = channel;
      }
    }
    sharedChannels.users++;
    if (key != null) {
      OPEN.put(key, sharedChannels);
    }
    return sharedChannels;
  }

  private static FileChannel open(Path path, Access access) throws IOException {
    if (access == Access.READ) {
      return FileChannel.open(path, StandardOpenOption.READ);
    }
    return access == Access.CREATE_PRIVATE
        ? FileChannel.open(
            path, StandardOpenOption.READ, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS)
        : FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE);
  }

  private static @Nullable Object keyOf(Path path) throws IOException {
    return WindowsRules.apply()
        ? null
        : Files.readAttributes(path, BasicFileAttributes.class).fileKey();
  }

  /** Returns an object that all of this JVM's openers of the file have in common. */
  Object lockMonitor() {
    return key != null ? this : KEYLESS_LOCKS;
  }

  boolean isNamedBy(Path path) throws IOException {
    try {
      return key != null ? key.equals(keyOf(path)) : FileIdentity.isNamedBy(channel(), path);
    } catch (FileSystemException gone) {
      return false;
    }
  }

  /**
   * Returns a channel. An interrupt would close it, so block on it only in {@link
   * UninterruptibleIo}.
   */
  FileChannel channel() {
    FileChannel writable = writer;
    return writable != null ? writable : Objects.requireNonNull(reader);
  }

  /**
   * Returns a channel that writes at the end of the file. It is opened by the path on first use.
   */
  FileChannel appender(Path path) throws IOException {
    synchronized (OPEN) {
      if (appender == null) {
        FileChannel opened =
            isNamedBy(path) ? FileChannel.open(path, StandardOpenOption.APPEND) : null;
        if (opened == null || !isNamedBy(path)) {
          close(opened);
          throw new NoSuchFileException(path.toString(), null, "it was removed or replaced");
        }
        appender = opened;
      }
      return appender;
    }
  }

  void retain() {
    synchronized (OPEN) {
      users++;
    }
  }

  void release() throws IOException {
    synchronized (OPEN) {
      if (--users == 0) {
        OPEN.remove(key);
        try {
          close(reader);
        } finally {
          try {
            close(writer);
          } finally {
            close(appender);
          }
        }
      }
    }
  }

  private static void close(@Nullable FileChannel channel) throws IOException {
    if (channel != null) {
      channel.close();
    }
  }
}
