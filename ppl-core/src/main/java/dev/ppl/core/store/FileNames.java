package dev.ppl.core.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The names of an application's files: {@code KEY.ppl} for the control file, and {@code
 * KEY.INSTANCE.ID.data} for each element that has a file. Each part is hexadecimal.
 *
 * <p>If an ended application's control file cannot be deleted yet, the next application of that
 * name gets a <em>substitute</em>, whose key is the usual one followed by a random number.
 */
public final class FileNames {
  private static final String CONTROL = ".ppl";
  private static final String PRIVATE = "private-";
  private static final String DATA = ".data";
  private static final String SCRATCH = ".launch-";

  /** No element has this id. */
  static final long TRACE_ID = 0;

  private static final String TRACE = "." + TRACE_ID + DATA;

  private FileNames() {}

  /** Returns the name of an application that was given none. */
  public static String privateName(long instance) {
    return PRIVATE + HexFormat.of().toHexDigits(instance);
  }

  /** Returns the control file of an application. */
  public static Path control(Path folder, String name) {
    // Loading a digest would add to the start of every program.
    if (name.length() == PRIVATE.length() + 16
        && name.startsWith(PRIVATE)
        && isHex(name.substring(PRIVATE.length()))) {
      return folder.resolve(name.substring(PRIVATE.length()) + CONTROL);
    }
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(name.getBytes(UTF_8));
      return folder.resolve(HexFormat.of().formatHex(digest, 0, 16) + CONTROL);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /** Returns a substitute for the control file that {@link #control} gives. */
  public static Path substitute(Path control, long random) {
    return control.resolveSibling(key(control) + HexFormat.of().toHexDigits(random) + CONTROL);
  }

  /** Tells whether a file is named like a substitute for a control file. */
  public static boolean isSubstitute(Path file, Path control) {
    return key(file).length() == key(control).length() + 16
        && key(file).startsWith(key(control))
        && isControl(file);
  }

  static Path data(Path control, long instance, long id) {
    return control.resolveSibling(
        key(control) + "." + Long.toHexString(instance) + "." + Long.toHexString(id) + DATA);
  }

  /** Returns the template for the names of the files that a spawner hands to its children. */
  public static Path scratch(Path control) {
    return control.resolveSibling(key(control) + SCRATCH + DATA);
  }

  /** Tells whether a file is named after {@link #scratch}. */
  public static boolean isScratch(Path file) {
    return name(file).startsWith(key(file) + SCRATCH);
  }

  /** Tells whether a file is named like an application's trace buffer. */
  public static boolean isTraceBuffer(Path file) {
    return name(file).endsWith(TRACE) && isHex(instance(file)) && instance(file).length() <= 16;
  }

  /** Returns the instance number of the application that a trace buffer belongs to. */
  public static long instanceOf(Path traceBuffer) {
    return HexFormat.fromHexDigitsToLong(instance(traceBuffer));
  }

  private static String instance(Path file) {
    String name = name(file);
    int start = name.indexOf('.') + 1;
    return name.substring(start, name.indexOf('.', start));
  }

  /** Tells whether a file is named like a control file. */
  public static boolean isControl(Path file) {
    return name(file).equals(key(file) + CONTROL) && isHex(key(file));
  }

  /** Returns the control file that a data file belongs to, or null for any other file. */
  public static @Nullable Path ownerOf(Path file) {
    return name(file).endsWith(DATA) && isHex(key(file))
        ? file.resolveSibling(key(file) + CONTROL)
        : null;
  }

  private static boolean isHex(String key) {
    for (int i = 0; i < key.length(); i++) {
      if (!HexFormat.isHexDigit(key.charAt(i))) {
        return false;
      }
    }
    return !key.isEmpty();
  }

  private static String key(Path file) {
    String name = name(file);
    return name.substring(0, Math.max(0, name.indexOf('.')));
  }

  private static String name(Path file) {
    return String.valueOf(file.getFileName());
  }
}
