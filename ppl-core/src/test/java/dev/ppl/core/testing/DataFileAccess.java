package dev.ppl.core.testing;

import dev.ppl.Application;
import dev.ppl.Element;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;

/** Lets a test read and change an element's data file directly. */
public final class DataFileAccess {
  private DataFileAccess() {}

  /** Returns a new mapping of the whole file. */
  public static Region map(Application app, Element element) throws IOException {
    try (SharedFile file = ((ApplicationImpl) app).context().dataFiles().open(element.id())) {
      return file.map(file.size());
    }
  }
}
