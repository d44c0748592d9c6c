package dev.ppl.core.element;

import org.jspecify.annotations.Nullable;

/**
 * Which element a handle stands for.
 *
 * @param created whether the call that gave the handle made the element
 */
public record ElementKey(long id, ElementKind kind, @Nullable String name, boolean created) {
  /** Returns how messages refer to it, such as {@code barrier "done"}. */
  public String describe() {
    return kind.noun() + (name == null ? " " + id : " \"" + name + "\"");
  }
}
