package dev.ppl.core.crash;

import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.ProcessWatch;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/**
 * The operating system of a make-believe process. It holds the watcher thread back after its first
 * round, so that a test decides who recovers, and when.
 */
final class CrashingPlatform implements Platform {
  final SimulatedProcess process = new SimulatedProcess();
  final SimulatedSleep sleep;
  private final Platform real = Platforms.current();
  private final CompletableFuture<Void> watcherHeld = new CompletableFuture<>();
  private final CompletableFuture<Void> watcherReleased = new CompletableFuture<>();

  CrashingPlatform(boolean doomed) {
    sleep = new SimulatedSleep(process, doomed);
  }

  void awaitWatcherHeld() {
    watcherHeld.join();
  }

  /** Must come before closing, which waits for the watcher to end. */
  void releaseWatcher() {
    watcherReleased.complete(null);
  }

  @Override
  public String name() {
    return real.name();
  }

  @Override
  public Path folderIn(Path directory) {
    return real.folderIn(directory);
  }

  @Override
  public void ensurePrivateFolder(Path folder) throws IOException {
    synchronized (process) {
      process.step();
      real.ensurePrivateFolder(folder);
    }
  }

  @Override
  public SharedFile open(Path file, Access access) throws IOException {
    synchronized (process) {
      process.step();
      return new CrashingFile(real.open(file, access), process, sleep);
    }
  }

  @Override
  public void delete(Path file) throws IOException {
    synchronized (process) {
      process.step();
      real.delete(file);
    }
  }

  @Override
  public long pidNamespace() {
    return real.pidNamespace();
  }

  @Override
  public void lockNameUntilExit(Path file) throws IOException {
    // A real lock would outlive the simulated process.
  }

  @Override
  public boolean isNameLocked(Path file) {
    return real.isNameLocked(file);
  }

  @Override
  public boolean isPaused(long pid) {
    return real.isPaused(pid);
  }

  @Override
  public ProcessWatch newWatch() throws IOException {
    ProcessWatch watch = real.newWatch();
    return new ProcessWatch() {
      @Override
      public boolean watch(long[] pids) {
        return watch.watch(pids);
      }

      @Override
      public boolean await(long nanos) {
        watcherHeld.complete(null);
        watcherReleased.join();
        return !process.isDead() && watch.await(nanos);
      }

      @Override
      public void wake() {
        watch.wake();
      }

      @Override
      public void close() {
        watcherHeld.complete(null);
        watch.close();
      }
    };
  }
}
