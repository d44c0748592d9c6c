package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.ppl.spi.Names;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Which {@link Application} to form or join, and its limits. Only the process that forms the
 * application sets the limits; those of a process that joins are ignored.
 *
 * <pre>{@code
 * Ppl.initialize(ApplicationOptions.named("render farm").maxParticipants(1000));
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
 */
@CheckReturnValue
public final class ApplicationOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private ApplicationOptions(Values values) {
    this.values = values;
  }

  /**
   * Returns the options for an application without a name: the spawner's in a spawned child, and
   * otherwise a new, private one.
   */
  public static ApplicationOptions defaults() {
    return new ApplicationOptions(new Values());
  }

  /**
   * Returns the options for an application in which unrelated processes of one user can meet. They
   * must give the same name and use the same {@linkplain #directory(Path) directory}.
   *
   * @throws IllegalArgumentException if the name is not 1 to 255 bytes of UTF-8
   */
  public static ApplicationOptions named(String name) {
    Values values = new Values();
    values.name = Names.check("application", name);
    return new ApplicationOptions(values);
  }

  /** Returns the name, if one was given. */
  public Optional<String> name() {
    return Optional.ofNullable(values.name);
  }

  /**
   * Sets the directory in which the folder {@code ppl-<uid>} holds the application's files. It is
   * created if it is missing. The default is the {@code ppl.dir} property, else {@code /dev/shm},
   * else the temporary folder.
   *
   * @throws IllegalArgumentException if the path is not in the default file system
   */
  public ApplicationOptions directory(Path directory) {
    Values changed = values.copy();
    changed.directory = Arguments.pathText("directory", directory);
    return new ApplicationOptions(changed);
  }

  /** Returns the directory, if one was given. */
  public Optional<Path> directory() {
    return Arguments.optionalPath(values.directory);
  }

  /**
   * Bounds the space for elements, queued triggers, work items and waiters, by default to 64 MiB.
   * It is taken on demand, and a call that needs more fails with {@link Status#LIMIT_EXCEEDED}. The
   * contents of sections, zones, mailboxes, maps and tasks do not count.
   *
   * @throws IllegalArgumentException if {@code bytes} is less than 64 KiB
   */
  public ApplicationOptions size(long bytes) {
    Arguments.atLeast("size in bytes", bytes, 64 << 10);
    Values changed = values.copy();
    changed.size = bytes;
    return new ApplicationOptions(changed);
  }

  /** Returns the bound on the bookkeeping, in bytes. */
  public long size() {
    return values.size;
  }

  /**
   * Limits the number of live participants, by default to 256. A pool's workers count too.
   *
   * @throws IllegalArgumentException if {@code count} is not from 1 to 4,095
   */
  public ApplicationOptions maxParticipants(int count) {
    Arguments.between("maxParticipants", count, 1, 4095);
    Values changed = values.copy();
    changed.maxParticipants = count;
    return new ApplicationOptions(changed);
  }

  /** Returns the limit on live participants. */
  public int maxParticipants() {
    return values.maxParticipants;
  }

  /**
   * Limits the generations of children, by default to 4, which stops a program that spawns in every
   * copy of itself. With 0 nothing can be spawned.
   *
   * @throws IllegalArgumentException if {@code depth} is negative
   */
  public ApplicationOptions maxSpawnDepth(int depth) {
    Arguments.atLeast("maxSpawnDepth", depth, 0);
    Values changed = values.copy();
    changed.maxSpawnDepth = depth;
    return new ApplicationOptions(changed);
  }

  /** Returns the limit on generations of children. */
  public int maxSpawnDepth() {
    return values.maxSpawnDepth;
  }

  /**
   * Refuses to join: if an application of this name is running, opening it fails with {@link
   * Status#APPLICATION_EXISTS}.
   *
   * @throws IllegalArgumentException if {@link #joinOnly()} is set
   */
  public ApplicationOptions formOnly() {
    refuseBoth(values.joinOnly);
    Values changed = values.copy();
    changed.formOnly = true;
    return new ApplicationOptions(changed);
  }

  /** Tells whether {@link #formOnly()} was set. */
  public boolean isFormOnly() {
    return values.formOnly;
  }

  /**
   * Refuses to form: if no application of this name is running, opening it fails with {@link
   * Status#NO_SUCH_APPLICATION}.
   *
   * @throws IllegalArgumentException if {@link #formOnly()} is set
   */
  public ApplicationOptions joinOnly() {
    refuseBoth(values.formOnly);
    Values changed = values.copy();
    changed.joinOnly = true;
    return new ApplicationOptions(changed);
  }

  /** Tells whether {@link #joinOnly()} was set. */
  public boolean isJoinOnly() {
    return values.joinOnly;
  }

  private static void refuseBoth(boolean otherIsSet) {
    if (otherIsSet) {
      throw new IllegalArgumentException(
          "formOnly and joinOnly exclude each other; set neither to form or join as needed");
    }
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    @Nullable String name;
    @Nullable String directory;
    long size = 64L << 20;
    int maxParticipants = 256;
    int maxSpawnDepth = 4;
    boolean formOnly;
    boolean joinOnly;

    Values copy() {
      Values copy = new Values();
      copy.name = name;
      copy.directory = directory;
      copy.size = size;
      copy.maxParticipants = maxParticipants;
      copy.maxSpawnDepth = maxSpawnDepth;
      copy.formOnly = formOnly;
      copy.joinOnly = joinOnly;
      return copy;
    }
  }
}
