package dev.ppl.core.mailbox;

import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.shm.Region;

/** A participant's mapping of a mailbox's data file. */
final class MailboxFile implements DataFiles.Attachment {
  final RingWriter writer;
  final RingReader reader;

  private final Region memory;

  MailboxFile(ElementContext context, Region memory, int capacity) {
    this.memory = memory;
    writer = new RingWriter(context, memory, MailboxLayout.ringLength(capacity));
    reader = new RingReader(context, memory, MailboxLayout.ringLength(capacity));
  }

  @Override
  public void quiesce() {
    writer.latch.quiesce();
    reader.latch.quiesce();
  }

  @Override
  public void detach() {
    memory.retire();
  }
}
