package dev.ppl.core.element;

import dev.ppl.core.store.Transaction;
import java.io.IOException;

/** How to set up a new element of one kind. */
public interface ElementInitializer {
  /** Returns the initializer of a kind that starts with all its words 0. */
  static ElementInitializer empty(ElementKind kind) {
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return kind;
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id) {}
    };
  }

  /** Returns the kind. */
  ElementKind kind();

  /**
   * Fills in the kind's words of a cell that nobody can find yet, and makes its data file if it has
   * one. The cell's lists and state words are 0. The caller commits, or destroys the cell.
   */
  void initialize(ElementContext context, Transaction tx, int cell, long id) throws IOException;
}
