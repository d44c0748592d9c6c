package dev.ppl.core.tasks.wire;

/** The first byte of an encoded value, and what follows it. Numbers are little-endian. */
final class Tag {
  static final byte NULL = 0;

  // The value.
  static final byte INT = 1;
  static final byte LONG = 2;
  static final byte DOUBLE = 3;
  static final byte FLOAT = 4;
  static final byte BOOLEAN = 5;
  static final byte CHAR = 6;
  static final byte SHORT = 7;
  static final byte BYTE = 8;

  /**
   * The number of an object that occurred earlier. Objects, apart from boxes and views, are
   * numbered as they are completed.
   */
  static final byte REFERENCE = 9;

  // A length and the characters.
  static final byte LATIN1 = 10;
  static final byte UTF16 = 11;

  /** The element type's descriptor letter, a length and the elements. */
  static final byte PRIMITIVE_ARRAY = 12;

  // A length and that many values.
  static final byte ARRAY_LIST = 13;
  static final byte NULL_HOSTILE_LIST = 14;
  static final byte NULL_FRIENDLY_LIST = 15;

  /** A {@link Shape}, a length and that many values: the object's parts. */
  static final byte OBJECT = 16;

  /** A length in bytes and a value that stands by itself: a view of shared memory. */
  static final byte VIEW = 17;

  /** A length in bytes and the value in Java serialization. */
  static final byte SERIALIZED = 18;

  /**
   * A {@link Shape}, and then the lambda's captures as one array in the manner of {@link
   * #SERIALIZED}.
   */
  static final byte SERIALIZED_CAPTURES = 19;

  private Tag() {}
}
