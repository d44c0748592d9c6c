package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lists that are encoded directly, and that arrive as the same class. */
enum Lists implements ObjectFactory {
  ARRAY_LIST,
  SHORT_IMMUTABLE,
  IMMUTABLE;

  private static final Class<?> SHORT_IMMUTABLE_CLASS = List.of(0).getClass();
  private static final Class<?> IMMUTABLE_CLASS = List.of().getClass();

  static boolean includes(Class<?> type) {
    return type == ArrayList.class || type == SHORT_IMMUTABLE_CLASS || type == IMMUTABLE_CLASS;
  }

  static byte tagOf(Object list) {
    if (list instanceof ArrayList) {
      return Tag.ARRAY_LIST;
    }
    return list.getClass() == IMMUTABLE_CLASS ? Tag.IMMUTABLE_LIST : Tag.SHORT_IMMUTABLE_LIST;
  }

  @Override
  public Object make(@Nullable Object[] parts) {
    if (this == ARRAY_LIST) {
      return new ArrayList<>(Arrays.asList(parts));
    } else if (this == IMMUTABLE) {
      // Unlike List.of, this may hold nulls and be searched for one, as the original might.
      return Arrays.stream(parts).toList();
    }
    Object first = requireNonNull(parts[0]);
    return parts.length == 1 ? List.of(first) : List.of(first, requireNonNull(parts[1]));
  }
}
