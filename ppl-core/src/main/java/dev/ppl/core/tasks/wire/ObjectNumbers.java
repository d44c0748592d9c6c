package dev.ppl.core.tasks.wire;

import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/** Numbers objects by identity. Most values have so few that a scan beats hashing. */
final class ObjectNumbers {
  static final int NONE = -1;

  private static final int FEW = 10;

  private final Object[] first = new Object[FEW];
  private @Nullable IdentityHashMap<Object, Integer> rest;
  private int count;

  void add(Object object) {
    if (count < FEW) {
      first[count] = object;
    } else {
      if (rest == null) {
        rest = new IdentityHashMap<>();
      }
      rest.put(object, count);
    }
    count++;
  }

  @SuppressWarnings("ReferenceEquality")
  int find(Object object) {
    for (int i = 0; i < count && i < FEW; i++) {
      if (first[i] == object) {
        return i;
      }
    }
    return rest == null ? NONE : rest.getOrDefault(object, NONE);
  }
}
