package dev.ppl.core.section;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.view.Scope;
import dev.ppl.shm.Log;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A participant's mapping of a section, until the section goes or the participant leaves. There is
 * one, unless a user's file was mapped for reading first and a writer came later.
 */
final class SectionMapping extends Scope implements DataFiles.Attachment {
  final ElementKey key;
  final String description;
  final Region region;

  /** How many open handles want a flush when they close, which leaving does to them too. */
  final AtomicInteger flushesOwed = new AtomicInteger();

  private final @Nullable Backing backing;
  private final boolean writable;

  /** The mapping that the writers use, if this one is read-only. */
  private volatile @Nullable SectionMapping forWriters;

  /** The user's file behind a section, and what the section's cell says of it. */
  private record Backing(UserFile file, long fileKey, boolean reserved) {
    SectionMapping map(ElementKey key, long size, boolean readOnly) {
      return new SectionMapping(key, file.map(size, fileKey, readOnly, reserved), this, !readOnly);
    }
  }

  private SectionMapping(
      ElementKey key, Region region, @Nullable Backing backing, boolean writable) {
    super(null);
    this.key = key;
    this.region = region;
    this.backing = backing;
    this.writable = writable;
    description = key.describe();
  }

  /** Returns a participant's mapping, made if need be. It takes no latch. */
  static SectionMapping of(ElementContext context, ElementKey key, boolean readOnly) {
    Mapper mapper = new Mapper(context, key, readOnly);
    DataFiles.Attachment mapping = context.dataFiles().attachment(key, mapper);
    if (mapping == null || !mapper.exists()) {
      context.lifecycle().checkOpen();
      throw gone(key);
    }
    return readOnly ? (SectionMapping) mapping : ((SectionMapping) mapping).forWriters(context);
  }

  static PplException gone(ElementKey key) {
    return new PplException(
        Status.NO_SUCH_SECTION,
        key.describe()
            + " went with its last open handle; a serialized handle does not keep it alive, so"
            + " keep one open until the others have finished");
  }

  /** Checks what a later caller has asked for against what there is. */
  void checkMatches(long bytes, @Nullable Path file) {
    if (bytes > region.length()) {
      throw new IllegalArgumentException(
          description
              + " has "
              + region.length()
              + " bytes, not the "
              + bytes
              + " asked for; pass 0 to take it as it is, or choose another name");
    }
    if (file != null && (backing == null || !backing.file.isSameAs(file))) {
      throw new IllegalArgumentException(
          description
              + " has "
              + (backing == null ? "no file" : "the file " + backing.file)
              + ", not "
              + file
              + "; omit the file, or choose another name");
    }
  }

  /** Returns this if it is writable, and otherwise a second mapping that ends with it. */
  private SectionMapping forWriters(ElementContext context) {
    if (writable) {
      return this;
    }
    synchronized (this) { // as is revoke, so that detach sees the new mapping
      if (!isOpen()) {
        context.lifecycle().checkOpen();
        throw gone(key);
      }
      SectionMapping second = forWriters;
      if (second == null) {
        second = Objects.requireNonNull(backing).map(key, region.length(), false);
        forWriters = second;
      }
      return second;
    }
  }

  void flush(long offset, long length) {
    SectionMapping second = forWriters;
    if (second != null) {
      second.flush(offset, length);
    } else if (backing != null && writable) {
      try {
        region.flush(offset, length);
      } catch (IOException e) {
        throw new PplException(
            Status.IO_ERROR,
            "cannot flush " + description + " to " + backing.file + ": " + e + "; check its device",
            e);
      }
    }
  }

  @Override
  public void detach() {
    revoke();
    try {
      if (flushesOwed.get() > 0) {
        flush(0, region.length());
      }
    } catch (PplException failure) {
      Log.warn("a section that was to be flushed on close may not be whole on disk", failure);
    } finally {
      revokeAndRetire(region);
      SectionMapping second = forWriters;
      if (second != null) {
        second.detach();
      }
    }
  }

  private static final class Mapper implements DataFiles.Attacher {
    private final ElementContext context;
    private final ElementKey key;
    private final boolean readOnly;

    Mapper(ElementContext context, ElementKey key, boolean readOnly) {
      this.readOnly = readOnly;
      this.context = context;
      this.key = key;
    }

    private long read(int word) {
      return context.store().memory().getLongVolatile((long) CellLayout.cell(key.id()) + word);
    }

    boolean exists() {
      return read(CellLayout.ID) == key.id();
    }

    @Override
    public DataFiles.Attachment attach(SharedFile data) throws IOException {
      long size = read(SectionLayout.SIZE);
      long backing = read(SectionLayout.BACKING);
      long fileKey = read(SectionLayout.FILE_KEY);
      if (!exists()) {
        // Those words may be the next element's.
        throw new NoSuchFileException(key.describe());
      }
      if (backing == SectionLayout.DATA_FILE) {
        return new SectionMapping(key, data.map(size), null, true);
      }
      UserFile file = UserFile.decode(context.control().platform(), data, key);
      return new Backing(file, fileKey, backing == SectionLayout.USER_FILE)
          .map(key, size, readOnly);
    }
  }
}
