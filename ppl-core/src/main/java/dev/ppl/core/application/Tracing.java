package dev.ppl.core.application;

import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.trace.TraceFiles;
import dev.ppl.shm.Deletions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;

/** Gives a new application a trace, as {@code -Dppl.trace} asks. */
final class Tracing {
  private Tracing() {}

  /** Needs the admission lock, and an application that nobody has joined yet. */
  static void begin(ControlFile control) throws IOException {
    if (control.name().equals(GlobalSectionApplication.NAME)) {
      return;
    }
    Set<Long> running = new HashSet<>();
    for (Path file : Folder.list(control.folder())) {
      if (FileNames.isTraceBuffer(file) && !TraceFiles.isFinished(control.platform(), file)) {
        running.add(FileNames.instanceOf(file));
      }
    }
    try {
      TraceFiles.create(
          control.platform(),
          control.traceBuffer(),
          control.header().instance(),
          control.name(),
          running);
    } catch (IOException | RuntimeException e) {
      control.memory().retire();
      Deletions.tryDelete(control.platform(), control.traceBuffer());
      Deletions.tryDelete(control.platform(), control.path());
      throw e;
    }
    control.memory().setLongVolatile(ControlLayout.TRACED, 1);
  }
}
