package dev.ppl.shm;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

/** Deletes files on systems that, like Windows, refuse while any process has the file mapped. */
public final class Deletions {
  private static final long RETRY_NANOS = 1_000_000_000;

  private static final Set<Path> DEFERRED = new HashSet<>();
  private static boolean retrying;

  private Deletions() {}

  /** Returns false if the system refuses for now. */
  public static boolean tryDelete(Platform platform, Path file) throws IOException {
    try {
      platform.delete(file);
      return true;
    } catch (FileSystemException refused) {
      // A sharing violation, as with a virus scanner, has no exception class of its own.
      if (refused instanceof AccessDeniedException || WindowsRules.apply()) {
        return false;
      }
      throw refused;
    }
  }

  /**
   * Like {@link #tryDelete}, but after a refusal it keeps trying for as long as this JVM runs. So
   * the name must be one that is never used again.
   */
  public static boolean deleteOrDefer(Platform platform, Path file) throws IOException {
    if (tryDelete(platform, file)) {
      return true;
    }
    defer(file);
    return false;
  }

  private static synchronized void defer(Path file) {
    DEFERRED.add(file);
    if (!retrying) {
      Daemons.create("ppl-deletions", new Restarter(Deletions::retryUntilDone, Restarter.NO_LIMIT))
          .start();
      retrying = true;
    }
  }

  private static void retryUntilDone() {
    do {
      Uninterruptibly.park(RETRY_NANOS);
      retry();
    } while (keepsRetrying());
  }

  private static synchronized boolean keepsRetrying() {
    retrying = !DEFERRED.isEmpty();
    return retrying;
  }

  /** Tries each deferred deletion once. */
  static synchronized void retry() {
    DEFERRED.removeIf(file -> file.toFile().delete() || Files.notExists(file));
  }
}
