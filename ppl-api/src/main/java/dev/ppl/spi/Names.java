package dev.ppl.spi;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;

/** The one rule for the names of applications, elements and sections. */
public final class Names {
  /** The longest name, in bytes of UTF-8. */
  public static final int MAX_BYTES = 255;

  private Names() {}

  /**
   * Returns {@code name} if it is 1 to 255 bytes of UTF-8.
   *
   * @param what the kind of thing being named, such as "barrier", for the message
   * @throws IllegalArgumentException if the name is empty, too long or has a lone surrogate
   */
  @CanIgnoreReturnValue
  public static String check(String what, String name) {
    if (name == null) {
      throw new NullPointerException(what + " name is null");
    }
    for (int at = 0; at < name.length(); ) {
      int codePoint = name.codePointAt(at);
      if (Character.getType(codePoint) == Character.SURROGATE) {
        throw new IllegalArgumentException(
            what + " name has a lone surrogate at index " + at + "; use well-formed Unicode text");
      }
      at += Character.charCount(codePoint);
    }
    int bytes = name.getBytes(UTF_8).length;
    if (bytes < 1 || bytes > MAX_BYTES) {
      throw new IllegalArgumentException(
          what + " name is " + bytes + " bytes of UTF-8; use a name of 1 to 255 bytes");
    }
    return name;
  }
}
