package dev.ppl.core.element;

import dev.ppl.core.store.CheckedReader;
import dev.ppl.core.store.ControlFile;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.shm.Platform;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/**
 * One element as seen from outside, without its latch. What it returns may be in the middle of a
 * change or damaged, but reading it is always safe.
 */
public final class ElementReader {
  /** A request as it was read; see {@link RequestLayout}. */
  public record Request(int node, long state, long typeWord) {
    /** Returns its phase. */
    public int phase() {
      return RequestLayout.phase(state);
    }

    /** Returns its type. */
    public int type() {
      return RequestLayout.type(typeWord);
    }

    /** Returns its owner's index. */
    public int owner() {
      return RequestLayout.owner(state);
    }

    /** Describes the thread that made it. */
    public ElementUser user(String action) {
      return new ElementUser(
          owner(), RequestLayout.detail(typeWord), action, RequestLayout.ticket(state));
    }

    /** Describes its owner, for a request that belongs to no one thread. */
    public ElementUser participant(String action) {
      return new ElementUser(owner(), null, action, RequestLayout.ticket(state));
    }
  }

  private final ControlFile control;
  private final CheckedReader reader;
  private final long id;
  private final int cell;

  /** Reads the element of an id. */
  public ElementReader(ControlFile control, CheckedReader reader, long id) {
    this.control = control;
    this.reader = reader;
    this.id = id;
    cell = CellLayout.cell(id);
  }

  /** Returns the element's id. */
  public long id() {
    return id;
  }

  /** Returns where its cell is. */
  public int cell() {
    return cell;
  }

  /** Returns the control file. */
  public ControlFile control() {
    return control;
  }

  /** Reads a field of the cell. */
  public long get(int field) {
    return reader.get(cell, field);
  }

  /** Reads a field of a node. */
  public long get(int node, int field) {
    return reader.get(node, field);
  }

  /** Returns the nodes of the list whose head is a field of the cell. */
  public List<Integer> list(int field) {
    return list(cell, field);
  }

  /** Returns the nodes of the list whose head is a field of some other record. */
  public List<Integer> list(int record, int field) {
    return reader.list(record, field);
  }

  /** Returns the requests on one of the cell's three lists. */
  public List<Request> requests(int list) {
    return list(list).stream()
        .map(node -> new Request(node, get(node, NodeLayout.STATE), get(node, NodeLayout.TYPE)))
        .toList();
  }

  /** Returns the requests that wait, oldest first. */
  public List<Request> pendingRequests() {
    return requests(CellLayout.WAITING_LIST).stream()
        .filter(request -> request.phase() == RequestLayout.PENDING)
        .toList();
  }

  /** Returns the requests that hold something and have not been cancelled. */
  public List<Request> holds() {
    return requests(CellLayout.HELD_LIST).stream()
        .filter(
            request ->
                request.phase() == RequestLayout.GRANTED
                    || request.phase() == RequestLayout.COLLECTED
                    || request.phase() == RequestLayout.RECALLED)
        .toList();
  }

  /** Describes the threads of {@link #holds}. */
  public List<ElementUser> holders(String action) {
    return holds().stream().map(request -> request.user(action)).toList();
  }

  /** Copies the start of the element's data file, which may be too short to map. */
  public ByteBuffer readDataFile(int minBytes, int maxBytes) throws IOException {
    Path path = control.dataFile(id);
    if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
      throw new NoSuchFileException(path.toString());
    }
    try (SharedFile file = control.platform().open(path, Platform.Access.READ)) {
      byte[] bytes = new byte[maxBytes];
      int count = file.read(0, bytes);
      if (count < minBytes) {
        throw new IOException(path + " ends after " + count + " bytes");
      }
      return ByteBuffer.wrap(bytes, 0, count).order(ByteOrder.nativeOrder());
    }
  }
}
