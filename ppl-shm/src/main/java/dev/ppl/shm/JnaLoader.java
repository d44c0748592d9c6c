package dev.ppl.shm;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import java.util.ArrayList;
import java.util.List;

/** Starts JNA. */
final class JnaLoader {
  private static final String SEARCH_PATH = "jna.platform.library.path";

  private JnaLoader() {}

  /** Binds a class's native methods to the C library. */
  static void register(Class<?> functions) {
    Native.register(functions, NativeLibrary.getProcess());
  }

  static List<String> childOptions() {
    List<String> options = new ArrayList<>();
    Module jna = Native.class.getModule();
    options.add("--enable-native-access=" + (jna.isNamed() ? jna.getName() : "ALL-UNNAMED"));
    // JNA has run ldconfig to find this value. A child that is told it need not do so again.
    String searchPath = System.getProperty(SEARCH_PATH);
    if (searchPath != null) {
      options.add("-D" + SEARCH_PATH + "=" + searchPath);
    }
    return options;
  }
}
