package dev.ppl.core.store;

import static dev.ppl.core.store.NodeLayout.HOME;
import static dev.ppl.core.store.NodeLayout.NEXT;
import static dev.ppl.core.store.NodeLayout.PREVIOUS;

/**
 * A circular, doubly linked list of nodes. Its home is the word that names its first node, or 0.
 */
public final class NodeList {
  private NodeList() {}

  /** Returns the first node, or 0. */
  public static int first(Transaction tx, int home) {
    return tx.getInt(home);
  }

  /** Returns the last node, or 0. */
  public static int last(Transaction tx, int home) {
    int first = first(tx, home);
    return first == 0 ? 0 : tx.getInt(first + PREVIOUS);
  }

  /** Returns the node after this one, or 0 after the last. */
  public static int next(Transaction tx, int node) {
    int next = tx.getInt(node + NEXT);
    return next == first(tx, home(tx, node)) ? 0 : next;
  }

  /** Returns the node before this one, or 0 before the first. */
  public static int previous(Transaction tx, int node) {
    return node == first(tx, home(tx, node)) ? 0 : tx.getInt(node + PREVIOUS);
  }

  /** Returns the home of a node's ring. */
  public static int home(Transaction tx, int node) {
    return tx.getInt(node + HOME);
  }

  /** Adds a node at the end. */
  public static void append(Transaction tx, int home, int node) {
    int first = first(tx, home);
    tx.set(node + HOME, home);
    if (first == 0) {
      tx.set(node + NEXT, node);
      tx.set(node + PREVIOUS, node);
      tx.set(home, node);
    } else {
      int last = tx.getInt(first + PREVIOUS);
      tx.set(node + NEXT, first);
      tx.set(node + PREVIOUS, last);
      tx.set(last + NEXT, node);
      tx.set(first + PREVIOUS, node);
    }
  }

  /** Adds a node at the front. */
  public static void prepend(Transaction tx, int home, int node) {
    append(tx, home, node);
    tx.set(home, node);
  }

  /** Takes a node out of its ring. */
  public static void remove(Transaction tx, int node) {
    int home = home(tx, node);
    int next = tx.getInt(node + NEXT);
    if (next == node) {
      tx.set(home, 0);
      return;
    }
    int previous = tx.getInt(node + PREVIOUS);
    tx.set(previous + NEXT, next);
    tx.set(next + PREVIOUS, previous);
    if (first(tx, home) == node) {
      tx.set(home, next);
    }
  }
}
