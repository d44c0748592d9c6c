package dev.ppl.core.application;

import dev.ppl.ApplicationOptions;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.roster.Flag;
import dev.ppl.core.section.Sections;
import dev.ppl.core.store.ControlFile;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Joins and leaves the hidden application that holds a directory's global sections. */
final class GlobalSectionApplication implements Sections.GlobalSectionHost {
  static final String NAME = "dev.ppl: global sections";

  private final ControlFile home;
  private @Nullable ApplicationImpl application;

  /** Stays set if an Error cuts leaving short, so that the next call finishes it. */
  private boolean leaving;

  GlobalSectionApplication(ControlFile home) {
    this.home = home;
  }

  @Override
  public ElementContext join() {
    if (leaving) {
      leave();
    }
    if (application == null) {
      Path directory = Objects.requireNonNull(home.folder().getParent());
      application =
          ApplicationImpl.open(
              home.platform(), ApplicationOptions.named(NAME).directory(directory));
      // The dead participant's own application logs the warning.
      application.context().roster().flag(application.index(), Flag.LISTENING);
    }
    // The caller may have heard of a death in its own application before this one has noticed.
    application.recoverDead();
    return application.context();
  }

  @Override
  public void leave() {
    if (application != null) {
      leaving = true;
      application.close();
      application = null;
      leaving = false;
    }
  }
}
