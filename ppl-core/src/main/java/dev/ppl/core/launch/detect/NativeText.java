package dev.ppl.core.launch.detect;

import java.nio.charset.Charset;

/** How this JVM turns text into the bytes that the operating system takes. */
public final class NativeText {
  private NativeText() {}

  /** Returns the charset of file names and of the launcher's command line. */
  public static Charset ofLauncher() {
    String name = System.getProperty("sun.jnu.encoding");
    return name != null && Charset.isSupported(name)
        ? Charset.forName(name)
        : Charset.defaultCharset();
  }

  /** Returns the charset in which {@link ProcessBuilder} passes arguments and variables on Unix. */
  public static Charset ofProcessBuilder() {
    return Runtime.version().feature() < 18 ? Charset.defaultCharset() : ofLauncher();
  }
}
