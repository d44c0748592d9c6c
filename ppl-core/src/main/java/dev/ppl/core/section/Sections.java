package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.core.element.ElementContext;
import dev.ppl.shm.Log;
import dev.ppl.spi.Names;
import java.util.Objects;

/** Opens one participant's sections. */
public final class Sections {
  /** A participation in the hidden application that has a directory's global sections. */
  public interface GlobalSectionHost {
    /** Joins, and returns the context once the dead have been recovered. Idempotent. */
    ElementContext join();

    /** Leaves, if it has joined. It may join again. */
    void leave();
  }

  private final ElementContext context;
  private final GlobalSections globals;

  /** Makes the sections of a participation, which last until {@link #close}. */
  public Sections(ElementContext context, GlobalSectionHost host) {
    this.context = context;
    globals = GlobalSections.register(context, host);
  }

  /** Creates or maps a section. */
  public SharedMemory open(String name, long bytes, MemoryOptions options) {
    Names.check("section", name);
    Objects.requireNonNull(options, "options");
    if (bytes < 0) {
      throw new IllegalArgumentException(
          "section \""
              + name
              + "\" cannot have "
              + bytes
              + " bytes; give a positive size, or 0 for one that exists");
    }
    if (options.isReadOnly() && options.isZeroed() && options.file().isPresent()) {
      throw new IllegalArgumentException(
          "section \""
              + name
              + "\" cannot both zero "
              + options.file().get()
              + " and only read it; drop zeroed() or readOnly()");
    }
    context.lifecycle().checkOpen();
    return options.isGlobal()
        ? globals.open(name, bytes, options)
        : Section.open(context, name, bytes, options, null);
  }

  /** Lets go of the global sections. Leaving the application releases the others. */
  public void close() {
    try {
      globals.close();
    } catch (PplException failure) {
      Log.warn("cannot remove the files of global sections; a later sweep will", failure);
    }
  }

  /** Returns the participation through which a section was opened. */
  public static ElementContext participationOf(SharedMemory section) {
    return ((SectionLease) ((Section) section).lease()).participation;
  }
}
