package dev.ppl.core.application;

import dev.ppl.core.roster.AdmissionLock;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.roster.Member;
import dev.ppl.core.roster.Roster;
import dev.ppl.core.roster.SlotLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.store.Header;
import dev.ppl.core.trace.TraceFiles;
import dev.ppl.core.wait.CallRegistry;
import dev.ppl.shm.Deletions;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import dev.ppl.shm.Uninterruptibly;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The user's private folder of application files, and their removal. */
public final class Folder {
  /*
   * Invariant: files are removed only under their control file's admission lock, while the path still
   *   names that file and no other participant that runs has shutdown hooks to come or under way.
   * Takes effect: when the control file is marked as ended, or has lost its last liveness lock.
   * Death: the control file goes last, so the next sweep finds what is left. The same goes for a file
   *   that cannot be deleted because some process has it mapped, as on Windows.
   * Progress: a sweep never waits; it skips a file whose admission lock is held.
   */

  private static final String PROPERTY = "ppl.dir";
  private static final long PREDECESSOR_POLL_NANOS = 1_000_000;

  private Folder() {}

  /** Returns the directory that was chosen, or else the default. It need not exist. */
  public static Path directory(@Nullable Path chosen) {
    if (chosen != null) {
      return chosen.toAbsolutePath();
    }
    String property = System.getProperty(PROPERTY);
    if (property == null) {
      Path memory = Path.of("/dev/shm");
      return Files.isDirectory(memory) && Files.isWritable(memory)
          ? memory
          : Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
    }
    if (property.isBlank()) {
      throw new IllegalArgumentException(
          "-D" + PROPERTY + " is empty; name a directory or omit it");
    }
    try {
      return Path.of(property).toAbsolutePath();
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException("-D" + PROPERTY + " is no path: " + e.getMessage(), e);
    }
  }

  /** Returns the same as {@link #directory}, which it creates if it is missing. */
  public static Path createDirectory(@Nullable Path chosen) {
    Path directory = directory(chosen);
    try {
      return Files.isDirectory(directory) ? directory : Files.createDirectories(directory);
    } catch (IOException e) {
      String property = System.getProperty(PROPERTY) != null ? PROPERTY : "java.io.tmpdir";
      throw new IllegalArgumentException(
          (chosen != null ? "ApplicationOptions.directory" : "-D" + property)
              + " is "
              + directory
              + ", which is not a directory and cannot be created ("
              + e
              + "); name another",
          e);
    }
  }

  /** Tells whether any other opener of a control file, of any layout version, is a participant. */
  public static boolean isInUse(SharedFile control) throws IOException {
    return control.isLivenessLocked(ControlLayout.LIVENESS_RECORDS, Header.slotsOf(control))
        && !Header.hasEnded(control);
  }

  /** Returns the substitute for a control file that is in use, if there is one. */
  public static @Nullable Path findSubstitute(Platform platform, Path control) throws IOException {
    for (Path path : list(Objects.requireNonNull(control.getParent()))) {
      if (FileNames.isSubstitute(path, control)) {
        try (SharedFile file = platform.open(path, Platform.Access.READ)) {
          if (isInUse(file)) {
            return path;
          }
        } catch (NoSuchFileException removedMeanwhile) {
          // It was not in use, then.
        }
      }
    }
    return null;
  }

  /** Removes what dead applications left in a folder, and returns the files that it removed. */
  public static List<Path> sweep(Platform platform, Path folder) throws IOException {
    List<Path> removed = new ArrayList<>();
    for (Path file : list(folder)) {
      try {
        Path owner = FileNames.ownerOf(file);
        if (FileNames.isControl(file)) {
          removed.addAll(removeIfDead(platform, file));
        } else if (owner != null && Files.notExists(owner) && Files.exists(file)) {
          // A daemon thread made this as its JVM ended, after the others had been removed.
          if (Deletions.tryDelete(platform, file)) {
            removed.add(file);
          }
        }
      } catch (IOException e) {
        Log.debug("cannot sweep " + file + ": " + e);
      }
    }
    return removed;
  }

  private static List<Path> removeIfDead(Platform platform, Path path) throws IOException {
    if (Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
      try (SharedFile file = platform.open(path, Platform.Access.WRITE)) {
        if (!isInUse(file)
            && AdmissionLock.lock(file, 0)
            && file.isStillNamed()
            && !isInUse(file)
            && Header.isOurs(file)) {
          return remove(platform, path);
        }
      } catch (NoSuchFileException removedMeanwhile) {
        // Another sweep got there first.
      }
    }
    return List.of();
  }

  /** Removes the files of a participant's application, unless another participant needs them. */
  static void removeIfLast(Roster roster, CallRegistry calls, long lockTimeoutNanos)
      throws IOException {
    AdmissionLock lock = roster.admissionLock();
    // One remover at a time, so that it can take over the lock from one that threw an Error.
    synchronized (roster) {
      try {
        ControlFile control = roster.control();
        if (lock.acquire(AdmissionLock.REMOVER, calls, lockTimeoutNanos)
            && isLast(roster)
            && control.file().isStillNamed()) {
          control.memory().setLongVolatile(ControlLayout.ENDED, ControlLayout.ENDED_VALUE);
          remove(control.platform(), control.path());
        }
      } finally {
        lock.releaseIfHeld(AdmissionLock.REMOVER);
      }
    }
  }

  private static boolean isLast(Roster roster) {
    for (Member member : roster.members()) {
      // A child that has not attached goes with its spawner, and one that is leaving looks too.
      if (member.index() != roster.index()
          && member.phase() != SlotLayout.STARTING
          && !member.has(Flag.HOOKS_ENDED)
          && roster.isRunning(member)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Waits, before an application is formed, for the processes that were still exiting when the last
   * one of that name was removed. Their daemon threads may be using what they held there.
   */
  static void awaitPredecessors(Platform platform, Path control) {
    while (platform.isNameLocked(control)) {
      Uninterruptibly.park(PREDECESSOR_POLL_NANOS);
    }
  }

  /** Removes what it can of an application's files, under its admission lock, and returns those. */
  static List<Path> remove(Platform platform, Path control) throws IOException {
    List<Path> removed = new ArrayList<>();
    boolean all = true;
    for (Path file : list(Objects.requireNonNull(control.getParent()))) {
      if (control.equals(FileNames.ownerOf(file))) {
        if (FileNames.isTraceBuffer(file)) {
          TraceFiles.finish(platform, file);
        }
        if (Deletions.deleteOrDefer(platform, file)) {
          removed.add(file);
        } else {
          all = false;
        }
      }
    }
    if (all && Deletions.tryDelete(platform, control)) {
      removed.add(control);
    }
    return removed;
  }

  /** Returns the files in a folder. */
  public static List<Path> list(Path folder) throws IOException {
    List<Path> files = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
      for (Path entry : entries) {
        files.add(entry);
      }
    } catch (DirectoryIteratorException e) {
      throw new IOException("cannot list " + folder, e);
    }
    return files;
  }
}
