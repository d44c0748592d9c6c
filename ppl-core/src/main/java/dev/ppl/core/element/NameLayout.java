package dev.ppl.core.element;

import static dev.ppl.core.store.NodeLayout.NEXT;
import static dev.ppl.core.store.NodeLayout.PREVIOUS;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.core.store.ControlLayout;
import dev.ppl.core.store.Heap;
import dev.ppl.core.store.NodeLayout;
import dev.ppl.core.store.Store;
import dev.ppl.core.store.Transaction;
import dev.ppl.shm.Region;
import org.jspecify.annotations.Nullable;

/**
 * An element's name, as a list of nodes.
 *
 * <pre>
 * 0   long      next
 * 8   long      hash:56, and length of the whole name:8
 * 24  byte[40]  this node's part of it
 * </pre>
 */
public final class NameLayout {
  public static final int HASH_AND_LENGTH = PREVIOUS;
  private static final int TEXT = NodeLayout.HEAD;
  private static final int PART = NodeLayout.LENGTH - TEXT;

  private NameLayout() {}

  /** Reads a cell's name. Without the cell's or the directory's latch, check the id afterwards. */
  public static @Nullable String read(Region memory, int cell) {
    long node = memory.getLong((long) cell + CellLayout.NAME);
    return read(memory, node, ControlLayout.HEADER_LENGTH, memory.length());
  }

  /** Reads a name from its first node; null if a link leads outside the given range. */
  public static @Nullable String read(Region memory, long first, long start, long end) {
    if (!isWithin(first, start, end)) {
      return null;
    }
    byte[] bytes = new byte[(int) memory.getLong(first + HASH_AND_LENGTH) & 0xFF];
    long node = first;
    for (int done = 0; done < bytes.length; done += PART) {
      if (!isWithin(node, start, end)) {
        return null;
      }
      memory.getBytes(node + TEXT, bytes, done, Math.min(PART, bytes.length - done));
      node = memory.getLong(node + NEXT);
    }
    return new String(bytes, UTF_8);
  }

  private static boolean isWithin(long node, long start, long end) {
    return node >= start && node <= end - NodeLayout.LENGTH;
  }

  /** Gives a cell that has no name one. */
  static void write(Store store, Transaction tx, int cell, String name, long hash) {
    byte[] bytes = name.getBytes(UTF_8);
    int link = cell + CellLayout.NAME;
    for (int done = 0; done < bytes.length; done += PART) {
      int node = store.heap().allocateNode(tx, Heap.Purpose.STORAGE);
      // A free node has nothing to lose but its link.
      store.memory().setLong((long) node + HASH_AND_LENGTH, hash << 8 | bytes.length);
      store.memory().setBytes((long) node + TEXT, bytes, done, Math.min(PART, bytes.length - done));
      tx.set(link, node);
      link = node + NEXT;
    }
    tx.set(link, 0);
  }

  /** Returns the hash that a name is filed under. */
  public static long hash(String name, boolean section) {
    long hash = section ? 1 : 2;
    for (int i = 0; i < name.length(); i++) {
      hash = (hash ^ name.charAt(i)) * 0x9E3779B97F4A7C15L;
      hash ^= hash >>> 32;
    }
    return hash >>> 8;
  }

  /** Returns the hash that a named cell was filed under. */
  public static long storedHash(Region memory, int cell) {
    return memory.getLong(memory.getLong((long) cell + CellLayout.NAME) + HASH_AND_LENGTH) >>> 8;
  }
}
