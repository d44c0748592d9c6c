package dev.ppl.core.view;

import dev.ppl.shm.Platform.Access;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Path;

/** A lease on a plain file, for testing views without an application. */
public final class FileLease extends Lease implements AutoCloseable {
  FileLease(Region region, boolean readOnly, Scope parent) {
    super(region, "the test file", readOnly, parent);
  }

  /** Maps a file for writing, making it if need be. */
  public static FileLease writable(Path path, long size) throws IOException {
    try (SharedFile file = Platforms.current().open(path, Access.CREATE)) {
      file.reserve(0, size);
      return new FileLease(file.map(size), false, null);
    }
  }

  /** Maps a file with pages that cannot be written. */
  public static FileLease readOnly(Path path) throws IOException {
    try (SharedFile file = Platforms.current().open(path, Access.READ)) {
      return new FileLease(file.map(file.size()), true, null);
    }
  }

  /** Returns a lease that forbids writing to these same, writable, pages. */
  public FileLease asReadOnly() {
    return new FileLease(region(), true, this);
  }

  /** Returns a lease on the same pages, which can be revoked while they stay mapped. */
  public FileLease another() {
    return new FileLease(region(), false, this);
  }

  public MemoryView all() {
    return new MemoryView(this, 0, region().length());
  }

  @Override
  protected Object reference(long offset, long length) {
    throw new UnsupportedOperationException("a test file has no reference");
  }

  @Override
  public void close() {
    revokeAndRetire(region());
  }
}
