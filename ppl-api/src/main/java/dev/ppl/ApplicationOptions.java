package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import dev.ppl.spi.Names;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Which application to form or join, and its limits. A joiner's sizes and limits are ignored.
 * Immutable: each setter checks its argument and returns a changed copy.
 */
@CheckReturnValue
public final class ApplicationOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private ApplicationOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for the spawner's application, or else a private one. */
  public static ApplicationOptions defaults() {
    return new ApplicationOptions(new Values());
  }

  /** Returns the options for an application at which unrelated processes of one user can meet. */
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
   * Sets where the private folder {@code ppl-<uid>} goes. The default is the {@code ppl.dir}
   * property, else {@code /dev/shm}, else the temporary folder.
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
   * Bounds the bookkeeping, which grows on demand: at least 64 KiB, by default 64 MiB. Sections,
   * zones, mailbox buffers and task payloads do not count.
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

  /** Limits the live participants: 1 to 4095, by default 256. */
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

  /** Limits the generations of children, by default to 4. With 0 nothing can be spawned. */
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

  /** Makes a live application of this name an {@code APPLICATION_EXISTS}. */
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

  /** Makes the lack of a live application of this name a {@code NO_SUCH_APPLICATION}. */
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
