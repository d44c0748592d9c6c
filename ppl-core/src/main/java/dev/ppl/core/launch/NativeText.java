package dev.ppl.core.launch;

import java.nio.charset.Charset;

/** How this JVM turns text into the bytes that the operating system takes. */
final class NativeText {
  private NativeText() {}

  /** Returns the charset of file names and of the launcher's command line. */
  static Charset ofLauncher() {
    String name = System.getProperty("sun.jnu.encoding");
    return name != null && Charset.isSupported(name)
        ? Charset.forName(name)
        : Charset.defaultCharset();
  }

  /** Returns the charset in which {@link ProcessBuilder} passes words and variables on Unix. */
  static Charset ofProcessBuilder() {
    return Runtime.version().feature() < 18 ? Charset.defaultCharset() : ofLauncher();
  }

  static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 127) {
        return false;
      }
    }
    return true;
  }
}
