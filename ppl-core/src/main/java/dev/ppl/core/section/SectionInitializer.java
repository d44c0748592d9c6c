package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Builds a section with its creator's hold in place. Each is used once. */
final class SectionInitializer implements ElementInitializer {
  private final @Nullable String name;
  private final long bytes;
  private final MemoryOptions options;
  private SectionElement.@Nullable Hold hold;

  SectionInitializer(@Nullable String name, long bytes, MemoryOptions options) {
    this.name = name;
    this.bytes = bytes;
    this.options = options;
  }

  @Override
  public ElementKind kind() {
    return new SectionKind();
  }

  @Override
  public void initialize(ElementContext context, Transaction tx, int cell, long id)
      throws IOException {
    ElementKey key = new ElementKey(id, new SectionKind(), name, true);
    hold = new SectionElement(context, key).hold(tx);
    // The step ends here so that the heap's latch is not held while space is reserved.
    tx.commit();
    if (options.file().isPresent()) {
      buildOnUserFile(context, tx, cell, key);
    } else if (bytes == 0) {
      throw new PplException(
          Status.NO_SUCH_SECTION,
          "there is no "
              + (options.isGlobal() ? "global " : "")
              + key.describe()
              + "; create it first, or give a size to create it now");
    } else {
      context.dataFiles().create(id, bytes).close();
      tx.set(cell + SectionLayout.SIZE, bytes);
      tx.set(cell + SectionLayout.BACKING, SectionLayout.DATA_FILE);
    }
  }

  private void buildOnUserFile(ElementContext context, Transaction tx, int cell, ElementKey key)
      throws IOException {
    UserFile file = new UserFile(context.control().platform(), options.file().get(), key);

    file.find(bytes > 0 && !options.isReadOnly(), bytes);
    byte[] uri = file.encode();
    try (SharedFile data = context.dataFiles().create(key.id(), uri.length)) {
      Region region = data.map(uri.length);
      region.setBytes(0, uri, 0, uri.length);
      region.retire();
    }
    tx.set(cell + SectionLayout.FILE_KEY, file.key());
    tx.set(cell + SectionLayout.SIZE, file.prepare(bytes, options));
    tx.set(
        cell + SectionLayout.BACKING,
        options.isReadOnly() ? SectionLayout.UNRESERVED_USER_FILE : SectionLayout.USER_FILE);
  }

  /** Returns the creator's hold; null if the section was there already. */
  SectionElement.@Nullable Hold hold() {
    return hold;
  }
}
