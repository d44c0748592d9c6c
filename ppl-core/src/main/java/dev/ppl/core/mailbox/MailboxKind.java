package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MessageRing.EMPTY;

import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.CellLayout;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.ElementReader;
import dev.ppl.core.element.ElementUser;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.element.RequestLayout;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.nio.LongBuffer;
import java.util.List;
import java.util.Map;

/** The descriptor of mailboxes. */
public final class MailboxKind implements ElementKind {
  public static final int CODE = 6;

  @Override
  public int code() {
    return CODE;
  }

  @Override
  public String noun() {
    return "mailbox";
  }

  @Override
  public boolean hasDataFile() {
    return true;
  }

  @Override
  public AbstractElement open(ElementContext context, ElementKey key) {
    return new SharedMailbox(context, key);
  }

  @Override
  public void describe(ElementReader element, Map<String, Object> figures) throws IOException {
    figures.put("capacityBytes", element.get(MailboxLayout.CAPACITY));
    int headerBytes = MailboxLayout.RING * Long.BYTES;
    LongBuffer header = element.readDataFile(headerBytes, headerBytes).asLongBuffer();
    figures.put(
        "messages",
        MailboxLayout.messagesBetween(
            header.get(MailboxLayout.HEAD), header.get(MailboxLayout.TAIL)));
  }

  @Override
  public List<ElementUser> waiters(ElementReader element) {
    return element.pendingRequests().stream()
        .map(
            request ->
                request.user(
                    request.type() == RequestLayout.SEND ? "waits to send" : "waits to receive"))
        .toList();
  }

  @Override
  public void checkInvariants(ElementReader element, InvariantChecker check) throws IOException {
    check.require(
        element.get(CellLayout.GRANTED_LIST) == 0 && element.get(CellLayout.HELD_LIST) == 0,
        "it has granted a request");
    int capacity = (int) element.get(MailboxLayout.CAPACITY);
    int length = MailboxLayout.ringLength(capacity);
    Region memory = check.mapDataFile(MailboxLayout.fileSize(capacity));
    MessageRing ring = new MessageRing(memory, length);
    check.requireFree(memory, MailboxLayout.SEND_LATCH * Long.BYTES);
    check.requireFree(memory, MailboxLayout.RECEIVE_LATCH * Long.BYTES);
    long cursor = ring.head();
    long used = 1;
    for (int size = ring.sizeAt(cursor); size != EMPTY; size = ring.sizeAt(cursor)) {
      used += MailboxLayout.recordLength(size);
      if (size < 0 || size > capacity / 2 || used > length) {
        check.require(
            false, "it has no room for its message at word %d", MailboxLayout.position(cursor));
        return;
      }
      cursor = ring.after(cursor, size);
    }
    // A dead sender may have left the tail one message behind.
    long tail = ring.tail();
    int last = ring.sizeAt(tail);
    check.requireEqual("tail", last == EMPTY ? tail : ring.after(tail, last), cursor);
  }
}
