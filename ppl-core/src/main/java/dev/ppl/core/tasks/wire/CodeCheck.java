package dev.ppl.core.tasks.wire;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Keeps a worker from running other code than was submitted, after the program has been rebuilt
 * under a running JVM.
 *
 * <p>The pool's JVM writes a version into the description of each class, and a worker compares it
 * with the code that it has loaded.
 */
public final class CodeCheck {
  /*
   * A JVM does not expose the bytes of a loaded class, so both ends use its file. A version is
   *
   *   the stamp     the size and time of the class's file or jar, which are cheap to compare
   *   the checksum  of the class and of its neighbours: see ClassFiles
   *
   * The checksum is CHANGED if the file is younger than the code that the pool's JVM may have loaded
   * from it. A worker computes its own only if a stamp or a time gives it cause, so a rebuild that
   * changes nothing is no reason to refuse.
   */

  static final int VERSION_BYTES = 2 * Long.BYTES;

  private static final long UNKNOWN = 0;
  private static final long CHANGED = -1;

  private enum Role {
    NONE,
    SUBMITTER,
    FIRST_WORKER,
    LATER_WORKER
  }

  private final Role role;

  /** When the pool was created, in the milliseconds of the wall clock. */
  private final long poolStart;

  private CodeCheck(Role role, long poolStart) {
    this.role = role;
    this.poolStart = poolStart;
  }

  /** Returns a check for JVMs whose classes may differ on purpose. */
  public static CodeCheck none() {
    return new CodeCheck(Role.NONE, 0);
  }

  /** Returns the check of a pool's own JVM. */
  public static CodeCheck ofSubmitter(long poolStart) {
    return new CodeCheck(Role.SUBMITTER, poolStart);
  }

  /**
   * Returns the check of a worker. One that replaces another also looks at a class's neighbours,
   * which takes some milliseconds.
   */
  public static CodeCheck ofWorker(long poolStart, boolean replacement) {
    return new CodeCheck(replacement ? Role.LATER_WORKER : Role.FIRST_WORKER, poolStart);
  }

  void writeVersion(Class<?> type, DataOutput out) throws IOException {
    ClassFiles files = role == Role.SUBMITTER ? ClassFiles.of(type) : null;
    out.writeLong(files == null ? UNKNOWN : files.stamp());
    out.writeLong(
        files == null
            ? UNKNOWN
            : mayHaveChangedSinceLoading(type, files) ? CHANGED : files.checksum());
  }

  /**
   * Another loader than the JVM's own may have been made just before the pool, for classes that
   * were compiled just before that.
   */
  private boolean mayHaveChangedSinceLoading(Class<?> type, ClassFiles files) {
    boolean classPath = ClassLoader.getSystemClassLoader().equals(type.getClassLoader());
    return classPath ? files.isModifiedSinceJvmStart() : files.isModifiedAfter(poolStart);
  }

  void checkVersion(Class<?> type, DataInput in) throws IOException {
    long stamp = in.readLong();
    long checksum = in.readLong();
    ClassFiles files = stamp == UNKNOWN || role == Role.SUBMITTER ? null : ClassFiles.of(type);
    if (files != null && differs(files, stamp, checksum)) {
      throw new PplException(
          Status.NOT_SERIALIZABLE,
          "cannot run "
              + type.getName()
              + " in a worker: it, or a class that it uses, has been rebuilt in "
              + files.source()
              + " since the program started, so the worker might run other code than was submitted; restart the program");
    }
  }

  private boolean differs(ClassFiles files, long stamp, long checksum) {
    if (checksum != CHANGED
        && stamp == files.stamp()
        && (role == Role.FIRST_WORKER || !files.hasNeighbourModifiedAfter(poolStart))) {
      return false;
    } else if (role == Role.FIRST_WORKER && files.isJar() && files.isModifiedSinceJvmStart()) {
      // This JVM, like the pool's, still reads the old jar, which it has open.
      return checksum == CHANGED && !files.isModifiedAfter(poolStart);
    }
    return checksum != files.checksum();
  }
}
