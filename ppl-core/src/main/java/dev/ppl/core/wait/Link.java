package dev.ppl.core.wait;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A place in a circular, doubly linked list that runs through its members. A list is named by a
 * link without an item. Its user provides the locking.
 *
 * <p>Unlike the JDK's collections, changing it neither allocates nor calls a method, so no {@link
 * Error} can leave it half changed. Adding and removing may be repeated.
 */
public final class Link<T> {
  private final @Nullable T item;
  private Link<T> previous = this;
  private Link<T> next = this;

  /** Makes the link of an item, or an empty list. */
  public Link(@Nullable T item) {
    this.item = item;
  }

  /** Returns the item of a link that is not the list itself. */
  public T item() {
    return Objects.requireNonNull(item);
  }

  /** Returns the following link, which after the last item is the list itself. */
  public Link<T> next() {
    return next;
  }

  /** Tells whether an item is in a list, or a list has any item. */
  public boolean isLinked() {
    return next != this;
  }

  /** Adds this at the end of a list, unless it is in one. */
  public void appendTo(Link<T> list) {
    if (next == this) {
      previous = list.previous;
      next = list;
      previous.next = this;
      list.previous = this;
    }
  }

  /** Takes this out of its list, if it is in one. */
  public void remove() {
    previous.next = next;
    next.previous = previous;
    previous = this;
    next = this;
  }
}
