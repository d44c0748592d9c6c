package dev.ppl.shm;

import java.io.IOException;
import java.nio.file.Path;

/** Everything that the library asks of the operating system. */
public interface Platform {
  /** How a file is opened. */
  enum Access {
    /** An existing file, for reading. Its mappings are read-only. */
    READ,
    /** An existing file, for reading and writing. */
    WRITE,
    /** A file of the library: made with mode 0600 if missing, never through a symbolic link. */
    CREATE_PRIVATE,
    /** A file of the user: made with the usual permissions if missing. */
    CREATE
  }

  /** Returns "native" or "portable". Participants of one application must agree on it. */
  String name();

  /** Returns where the folder {@code ppl-<uid>} lies under a directory, without touching it. */
  Path folderIn(Path directory);

  /**
   * Makes a folder with mode 0700, or checks the one that is there. Its parent must exist.
   *
   * @throws java.nio.file.AccessDeniedException if it is a symbolic link, or another user owns it
   *     or can write to it; the reason says which
   */
  void ensurePrivateFolder(Path folder) throws IOException;

  /** Opens a file. Each call gives an independent owner of locks, also within one JVM. */
  SharedFile open(Path file, Access access) throws IOException;

  /** Removes a file or an empty folder, if it exists. */
  void delete(Path file) throws IOException;

  /**
   * Takes a shared lock on a file's name, which outlasts the file and goes only with this process.
   * Does nothing where that is impossible, as on the portable back end.
   */
  default void lockNameUntilExit(Path file) throws IOException {}

  /** Tells whether a process that has called {@link #lockNameUntilExit} is still there. */
  default boolean isNameLocked(Path file) {
    return false;
  }

  /** Identifies this process's PID namespace: PIDs mean the same only where this is equal. */
  long pidNamespace();

  /** Tells whether a process is known to be stopped by a signal or a tracer. */
  boolean isPaused(long pid);

  /** Returns a new watch over no processes. */
  ProcessWatch newWatch() throws IOException;
}
