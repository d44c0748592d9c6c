package dev.ppl.core.audit;

import dev.ppl.core.application.Folder;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.FileNames;
import dev.ppl.shm.WindowsRules;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Checks that the data files match the elements. */
final class FileAudit {
  private FileAudit() {}

  static void check(AuditContext audit, List<ElementKey> elements) throws IOException {
    ControlFile control = audit.control;
    Set<Path> expected = new HashSet<>();
    for (ElementKey element : elements) {
      if (element.kind().hasDataFile()) {
        expected.add(control.dataFile(element.id()));
      }
    }
    for (Path file : Folder.list(control.folder())) {
      audit.require(
          expected.remove(file)
              || !control.path().equals(FileNames.ownerOf(file))
              || file.equals(control.traceBuffer())
              || FileNames.isScratch(file)
              || WindowsRules.apply(), // There a deleted element's file stays while it is mapped.
          "%s belongs to no element",
          file);
    }
    for (Path file : expected) {
      audit.require(false, "%s is missing", file);
    }
  }
}
