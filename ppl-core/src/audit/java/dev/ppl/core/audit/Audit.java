package dev.ppl.core.audit;

import dev.ppl.Application;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.core.application.ApplicationImpl;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import java.util.List;

/**
 * Checks the invariants of a whole application, for tests and the torture.
 *
 * <p>It takes no latch on the control file, so it needs a quiet moment: threads may sleep in the
 * library and hold things, but no call or recovery may be under way. One that is shows as a
 * finding.
 */
public final class Audit {
  private Audit() {}

  /** Fails with {@code DAMAGED} if there is any {@linkplain #findings finding}. */
  public static void check(Application application) {
    List<String> findings = findings(application);
    if (!findings.isEmpty()) {
      throw new PplException(
          Status.DAMAGED,
          "application \""
              + application.name()
              + "\" fails its audit:\n  "
              + String.join("\n  ", findings));
    }
  }

  /** Returns a sentence for each broken invariant; none if the application is sound. */
  public static List<String> findings(Application application) {
    if (!(application instanceof ApplicationImpl participation)) {
      throw new IllegalArgumentException(
          "cannot audit " + application + "; pass what Ppl.open or Ppl.initialize returned");
    }
    ElementContext context = participation.context();
    context.lifecycle().checkOpen();
    AuditContext audit = new AuditContext(context.control());
    RosterAudit roster = new RosterAudit(audit, context.roster());
    DirectoryAudit directory = new DirectoryAudit(audit);
    audit.examine("the roster", roster::check);
    audit.examine("the heap", directory::checkFreeSpace);
    List<ElementKey> elements = directory.check();
    for (ElementKey element : elements) {
      audit.examine(
          element.describe(), () -> new ElementAudit(audit, roster, context, element).check());
    }
    audit.examine("the heap", audit::checkNothingLeaked);
    audit.examine("the folder", () -> FileAudit.check(audit, elements));
    return audit.findings();
  }
}
