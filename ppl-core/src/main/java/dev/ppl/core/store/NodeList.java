package dev.ppl.core.store;

import static dev.ppl.core.store.NodeLayout.HEAD;
import static dev.ppl.core.store.NodeLayout.NEXT;
import static dev.ppl.core.store.NodeLayout.PREVIOUS;

/**
 * A circular, doubly linked list of nodes. Its head is the word that names its first node, or 0.
 */
public final class NodeList {
  private NodeList() {}

  /** Returns the first node, or 0. */
  public static int first(Transaction tx, int head) {
    return tx.getInt(head);
  }

  /** Returns the last node, or 0. */
  public static int last(Transaction tx, int head) {
    int first = first(tx, head);
    return first == 0 ? 0 : tx.getInt(first + PREVIOUS);
  }

  /** Returns the node after this one, or 0 after the last. */
  public static int next(Transaction tx, int node) {
    int next = tx.getInt(node + NEXT);
    return next == first(tx, head(tx, node)) ? 0 : next;
  }

  /** Returns the node before this one, or 0 before the first. */
  public static int previous(Transaction tx, int node) {
    return node == first(tx, head(tx, node)) ? 0 : tx.getInt(node + PREVIOUS);
  }

  /** Returns the head of a node's list. */
  public static int head(Transaction tx, int node) {
    return tx.getInt(node + HEAD);
  }

  /** Adds a node at the end. */
  public static void append(Transaction tx, int head, int node) {
    int first = first(tx, head);
    tx.set(node + HEAD, head);
    if (first == 0) {
      tx.set(node + NEXT, node);
      tx.set(node + PREVIOUS, node);
      tx.set(head, node);
    } else {
      int last = tx.getInt(first + PREVIOUS);
      tx.set(node + NEXT, first);
      tx.set(node + PREVIOUS, last);
      tx.set(last + NEXT, node);
      tx.set(first + PREVIOUS, node);
    }
  }

  /** Adds a node at the front. */
  public static void prepend(Transaction tx, int head, int node) {
    append(tx, head, node);
    tx.set(head, node);
  }

  /** Takes a node out of its list. */
  public static void remove(Transaction tx, int node) {
    int head = head(tx, node);
    int next = tx.getInt(node + NEXT);
    if (next == node) {
      tx.set(head, 0);
      return;
    }
    int previous = tx.getInt(node + PREVIOUS);
    tx.set(previous + NEXT, next);
    tx.set(next + PREVIOUS, previous);
    if (first(tx, head) == node) {
      tx.set(head, next);
    }
  }
}
