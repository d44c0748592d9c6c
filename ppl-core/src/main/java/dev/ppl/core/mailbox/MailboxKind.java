package dev.ppl.core.mailbox;

import static dev.ppl.core.mailbox.MessageRing.EMPTY;
import static dev.ppl.core.mailbox.MessageRing.sizeAt;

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
import java.nio.ByteBuffer;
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
    ByteBuffer header = element.readDataFile(MailboxLayout.RING, MailboxLayout.RING);
    figures.put(
        "messages",
        MailboxLayout.messagesBetween(
            header.getLong(MailboxLayout.HEAD), header.getLong(MailboxLayout.TAIL)));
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
    long length = MailboxLayout.ringLength(capacity);
    Region file = check.mapDataFile(MailboxLayout.RING + length);
    check.requireFree(file, MailboxLayout.SEND_LATCH);
    check.requireFree(file, MailboxLayout.RECEIVE_LATCH);
    long cursor = file.getLongVolatile(MailboxLayout.HEAD);
    long used = Long.BYTES;
    for (int size = sizeAt(file, cursor); size != EMPTY; size = sizeAt(file, cursor)) {
      used += MailboxLayout.recordLength(size);
      if (size < 0 || size > capacity / 2 || used > length) {
        check.require(
            false, "it has no room for its message at %d", MailboxLayout.position(cursor));
        return;
      }
      cursor = MailboxLayout.advance(cursor, size, length);
    }
    // A dead sender may have left the tail one message behind.
    long tail = file.getLongVolatile(MailboxLayout.TAIL);
    int last = sizeAt(file, tail);
    check.requireEqual(
        "tail", last == EMPTY ? tail : MailboxLayout.advance(tail, last, length), cursor);
  }
}
