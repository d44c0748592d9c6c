package dev.ppl;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a {@linkplain SharedMemory section} is backed and mapped. This maps all of a file, which
 * every participant can then read without a copy of its own:
 *
 * <pre>{@code
 * MemoryOptions options = MemoryOptions.defaults().file(Path.of("model.bin")).readOnly();
 * try (SharedMemory model = Ppl.createSharedMemory("model", 0, options)) {
 *   FloatArray weights = model.asFloats();
 * }
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy.
 */
@CheckReturnValue
public final class MemoryOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private MemoryOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for a writable section that is private to the application. */
  public static MemoryOptions defaults() {
    return new MemoryOptions(new Values());
  }

  /**
   * Makes the section that file's bytes, with no header, so that they outlast the application. A
   * missing file is created. An existing one keeps its contents, is extended if it is short, and is
   * never truncated or deleted. Nothing else may shorten it while it is mapped, since that can
   * crash the JVM.
   *
   * @throws IllegalArgumentException if the path is not in the default file system
   */
  public MemoryOptions file(Path file) {
    Values changed = values.copy();
    changed.file = Arguments.pathText("file", file);
    return new MemoryOptions(changed);
  }

  /** Returns the file, if one was set. */
  public Optional<Path> file() {
    return Arguments.optionalPath(values.file);
  }

  /**
   * Makes every write through this handle fail with {@link Status#READ_ONLY}. A file then need only
   * be readable, and is never created or extended.
   */
  public MemoryOptions readOnly() {
    Values changed = values.copy();
    changed.readOnly = true;
    return new MemoryOptions(changed);
  }

  /** Tells whether {@link #readOnly()} was set. */
  public boolean isReadOnly() {
    return values.readOnly;
  }

  /**
   * Shares the section among all of the user's applications in the same {@linkplain
   * ApplicationOptions#directory(Path) directory}. Global sections have a namespace of their own.
   */
  public MemoryOptions global() {
    Values changed = values.copy();
    changed.global = true;
    return new MemoryOptions(changed);
  }

  /** Tells whether {@link #global()} was set. */
  public boolean isGlobal() {
    return values.global;
  }

  /** Clears the section's part of an existing file, if this call creates the section. */
  public MemoryOptions zeroed() {
    Values changed = values.copy();
    changed.zeroed = true;
    return new MemoryOptions(changed);
  }

  /** Tells whether {@link #zeroed()} was set. */
  public boolean isZeroed() {
    return values.zeroed;
  }

  /** Flushes the section to its file when the handle is closed. */
  public MemoryOptions flushOnClose() {
    Values changed = values.copy();
    changed.flushOnClose = true;
    return new MemoryOptions(changed);
  }

  /** Tells whether {@link #flushOnClose()} was set. */
  public boolean isFlushOnClose() {
    return values.flushOnClose;
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    @Nullable String file;
    boolean readOnly;
    boolean global;
    boolean zeroed;
    boolean flushOnClose;

    Values copy() {
      Values copy = new Values();
      copy.file = file;
      copy.readOnly = readOnly;
      copy.global = global;
      copy.zeroed = zeroed;
      copy.flushOnClose = flushOnClose;
      return copy;
    }
  }
}
