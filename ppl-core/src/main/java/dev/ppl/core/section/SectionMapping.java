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
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A participant's one mapping of a section, until the section goes or the participant leaves. */
final class SectionMapping extends Scope implements DataFiles.Attachment {
  final ElementKey key;
  final String description;
  final Region region;

  /** How many open handles want a flush when they close, which leaving does to them too. */
  final AtomicInteger flushesOwed = new AtomicInteger();

  private final @Nullable UserFile userFile;
  private final boolean writable;
  private volatile boolean reserved;

  SectionMapping(
      ElementKey key,
      Region region,
      @Nullable UserFile userFile,
      boolean writable,
      boolean reserved) {
    super(null);
    this.key = key;
    this.region = region;
    this.userFile = userFile;
    this.writable = writable;
    this.reserved = reserved;
    description = key.describe();
  }

  /** Returns a participant's mapping, made if need be. It takes no latch. */
  static SectionMapping of(ElementContext context, ElementKey key) {
    Mapper mapper = new Mapper(context, key);
    DataFiles.Attachment mapping = context.dataFiles().attachment(key, mapper);
    if (mapping == null || !mapper.exists()) {
      context.lifecycle().checkOpen();
      throw gone(key);
    }
    return (SectionMapping) mapping;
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
    if (file != null && (userFile == null || !userFile.isSameAs(file))) {
      throw new IllegalArgumentException(
          description
              + " has "
              + (userFile == null ? "no file" : "the file " + userFile)
              + ", not "
              + file
              + "; omit the file, or choose another name");
    }
  }

  /** Makes sure that a write cannot fault. */
  void admitWriter() {
    if (userFile == null) {
      return;
    }
    if (!writable) {
      throw userFile.failure("write to", new AccessDeniedException(userFile.toString()));
    }
    if (!reserved) {
      userFile.reserve(region.length());
      reserved = true;
    }
  }

  void flush(long offset, long length) {
    if (userFile != null && writable) {
      try {
        region.flush(offset, length);
      } catch (IOException e) {
        throw new PplException(
            Status.IO_ERROR,
            "cannot flush " + description + " to " + userFile + ": " + e + "; check its device",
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
    }
  }

  private static final class Mapper implements DataFiles.Attacher {
    private final ElementContext context;
    private final ElementKey key;

    Mapper(ElementContext context, ElementKey key) {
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
        return new SectionMapping(key, data.map(size), null, true, true);
      }
      return UserFile.decode(context.control().platform(), data, key)
          .map(size, fileKey, backing == SectionLayout.USER_FILE);
    }
  }
}
