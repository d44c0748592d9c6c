package dev.ppl.core.tasks.wire;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lists that are encoded directly. Each arrives as a list that behaves like the original. */
enum Lists implements ObjectFactory {
  ARRAY_LIST,
  /** What {@code List.of} makes. */
  NULL_HOSTILE,
  /** What {@code Stream.toList} makes, which may hold null and be searched for it. */
  NULL_FRIENDLY;

  private static final Class<?> SHORT_IMMUTABLE_CLASS = List.of(0).getClass();
  private static final Class<?> IMMUTABLE_CLASS = List.of().getClass();

  static boolean includes(Class<?> type) {
    return type == ArrayList.class
        || type == SegmentedList.class
        || type == SHORT_IMMUTABLE_CLASS
        || type == IMMUTABLE_CLASS;
  }

  @SuppressWarnings("ReferenceEquality") // copyOf returns a null-hostile list itself
  static byte tagOf(Object list, @Nullable Object[] elements) {
    if (list instanceof ArrayList || list instanceof SegmentedList) {
      return Tag.ARRAY_LIST;
    }
    for (Object element : elements) {
      if (element == null) {
        return Tag.NULL_FRIENDLY_LIST;
      }
    }
    return List.copyOf((List<?>) list) == list ? Tag.NULL_HOSTILE_LIST : Tag.NULL_FRIENDLY_LIST;
  }

  @Override
  @SuppressWarnings("NullAway") // a null-hostile list has no null part
  public Object make(@Nullable Object[] parts) {
    if (this == NULL_HOSTILE) {
      return List.of(parts);
    }
    return this == ARRAY_LIST
        ? new ArrayList<>(Arrays.asList(parts))
        : Arrays.stream(parts).toList();
  }
}
