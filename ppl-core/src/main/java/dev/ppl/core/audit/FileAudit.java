package dev.ppl.core.audit;

import static dev.ppl.core.mailbox.MailboxLayout.RING;
import static dev.ppl.core.mailbox.MailboxLayout.position;

import dev.ppl.Zone;
import dev.ppl.core.application.Folder;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.Kind;
import dev.ppl.core.mailbox.MailboxLayout;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.zone.ZoneLayout;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Checks that the data files match the elements, and what mailboxes and zones keep in theirs. */
final class FileAudit {
  private final AuditContext audit;
  private final ElementContext context;
  private final ControlFile control;

  FileAudit(AuditContext audit, ElementContext context) {
    this.audit = audit;
    this.context = context;
    control = context.control();
  }

  void check(List<ElementKey> elements) {
    Set<Path> expected = new HashSet<>();
    for (ElementKey element : elements) {
      if (element.kind().hasFile()) {
        expected.add(control.dataFile(element.id()));
      }
      if (element.kind() == Kind.MAILBOX) {
        audit.examine(element.describe(), () -> checkMailbox(element));
      } else if (element.kind() == Kind.ZONE) {
        audit.examine(element.describe(), () -> checkZone(element));
      }
    }
    audit.examine("the folder", () -> checkFolder(expected));
  }

  private void checkFolder(Set<Path> expected) throws IOException {
    for (Path file : Folder.list(control.folder())) {
      audit.require(
          expected.remove(file)
              || !control.path().equals(FileNames.ownerOf(file))
              || file.equals(control.traceBuffer())
              || FileNames.isScratch(file),
          "%s belongs to no element",
          file);
    }
    for (Path file : expected) {
      audit.require(false, "%s is missing", file);
    }
  }

  private void read(ElementKey element, long length, Consumer<Region> reader) throws IOException {
    Path path = control.dataFile(element.id());
    try (SharedFile file = control.platform().open(path, Platform.Access.READ)) {
      if (file.size() < length) {
        throw new IOException(path + " has " + file.size() + " bytes of " + length);
      }
      Region memory = file.map(length);
      try {
        reader.accept(memory);
      } finally {
        memory.retire();
      }
    }
  }

  /** A dead holder's latch is as good as free, since the next caller takes it over. */
  private void requireFree(Region memory, int latch) {
    int holder = (int) memory.getLongVolatile(latch) - 1;
    if (holder >= 0 && !context.roster().isGone(holder)) {
      throw new IllegalStateException("participant " + holder + " holds a latch in its file");
    }
  }

  private void checkZone(ElementKey zone) throws IOException {
    read(zone, ZoneLayout.HEAP, memory -> requireFree(memory, ZoneLayout.LATCH));
    ((Zone) context.open(zone)).verify();
  }

  private void checkMailbox(ElementKey mailbox) throws IOException {
    int capacity = (int) audit.get((long) CellLayout.cell(mailbox.id()) + MailboxLayout.CAPACITY);
    read(mailbox, RING + MailboxLayout.ringLength(capacity), list -> checkRing(list, capacity));
  }

  private void checkRing(Region memory, int capacity) {
    requireFree(memory, MailboxLayout.SEND_LATCH);
    requireFree(memory, MailboxLayout.RECEIVE_LATCH);
    long length = MailboxLayout.ringLength(capacity);
    long cursor = memory.getLongVolatile(MailboxLayout.HEAD);
    long used = Long.BYTES;
    for (int size = sizeAt(memory, cursor); size != -1; size = sizeAt(memory, cursor)) {
      used += MailboxLayout.recordLength(size);
      if (size < 0 || size > capacity / 2 || used > length) {
        throw new IllegalStateException("it has no room for its message at " + position(cursor));
      }
      cursor = MailboxLayout.advance(cursor, size, length);
    }
    // A dead sender may have left the tail one message behind.
    long tail = memory.getLongVolatile(MailboxLayout.TAIL);
    int last = sizeAt(memory, tail);
    audit.requireEqual(
        "tail", last == -1 ? tail : MailboxLayout.advance(tail, last, length), cursor);
  }

  private static int sizeAt(Region memory, long cursor) {
    return (int) memory.getLongVolatile(RING + position(cursor)) - 1;
  }
}
