package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The checks that options make on their arguments. */
final class Arguments {
  private Arguments() {}

  static void atLeast(String what, long value, long least) {
    if (value < least) {
      throw new IllegalArgumentException(what + " is " + value + "; it must be at least " + least);
    }
  }

  static void between(String what, long value, long least, long most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          what + " is " + value + "; it must be from " + least + " to " + most);
    }
  }

  static void powerOfTwo(String what, int value, int least, int most) {
    if (value < least || value > most || Integer.bitCount(value) != 1) {
      throw new IllegalArgumentException(
          what + " is " + value + "; it must be a power of 2 from " + least + " to " + most);
    }
  }

  /** Returns text that the operating system can pass to a process. */
  @CanIgnoreReturnValue
  static String passable(String what, String text) {
    if (requireNonNull(text, what).indexOf('\0') >= 0) {
      throw new IllegalArgumentException(
          what + " has a NUL character, which no process can be given; remove it");
    }
    return text;
  }

  /** Returns a path as text, which unlike a Path is serializable. */
  static String pathText(String what, Path path) {
    if (!requireNonNull(path, what).getFileSystem().equals(FileSystems.getDefault())) {
      throw new IllegalArgumentException(
          what + " " + path.toUri() + " is not in the default file system; use an ordinary file");
    }
    return path.toString();
  }

  static Optional<Path> optionalPath(@Nullable String text) {
    return text == null ? Optional.empty() : Optional.of(Path.of(text));
  }

  static Duration positive(String what, Duration duration) {
    if (requireNonNull(duration, what).isNegative() || duration.isZero()) {
      throw new IllegalArgumentException(what + " is " + duration + "; it must be positive");
    }
    return duration;
  }
}
