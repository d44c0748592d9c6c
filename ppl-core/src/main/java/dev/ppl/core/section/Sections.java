package dev.ppl.core.section;

import dev.ppl.MemoryOptions;
import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.view.MemoryView;
import dev.ppl.shm.Log;
import dev.ppl.spi.ArrayLengths;
import dev.ppl.spi.Names;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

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
        : Section.open(context, name, bytes, bytes, options, null);
  }

  /** Creates or maps the section of an array, whose values have {@code width} bytes each. */
  public MemoryView openArray(@Nullable String name, long length, int width) {
    StaticInitializers.run(StaticInitializers.ARRAYS); // before there is a section to lose
    if (name != null) {
      Names.check("array", name);
    }
    long bytes = ArrayLengths.sectionBytes(length, width);
    context.lifecycle().checkOpen();
    Section section = Section.open(context, name, bytes, 0, MemoryOptions.defaults(), null);
    ArrayLengths.checkSection(section, length, width);
    return section;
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
