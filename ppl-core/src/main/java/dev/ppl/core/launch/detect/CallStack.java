package dev.ppl.core.launch.detect;

import dev.ppl.SpawnOptions;
import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.net.URL;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The calling thread's stack, innermost frame first, starting at the code that called the library.
 */
final class CallStack implements Consumer<StackFrame> {
  private static final String API_PACKAGE = SpawnOptions.class.getPackageName();
  private static final String CORE_PREFIX = API_PACKAGE + ".core.";

  private final List<StackFrame> frames = new ArrayList<>();

  private CallStack() {}

  static CallStack capture() {
    CallStack stack = new CallStack();
    StackWalker.getInstance(Set.of(Option.RETAIN_CLASS_REFERENCE, Option.SHOW_REFLECT_FRAMES))
        .forEach(stack);
    return stack;
  }

  @Override
  public void accept(StackFrame frame) {
    Class<?> type = frame.getDeclaringClass();
    if (!frames.isEmpty() || !(isLibrary(type) || isJdk(type))) {
      frames.add(frame);
    }
  }

  List<StackFrame> frames() {
    return frames;
  }

  /** Returns the class that called the library, or null if only JDK code is on the stack. */
  @Nullable Class<?> caller() {
    return frames.isEmpty() ? null : frames.get(0).getDeclaringClass();
  }

  /** Returns the outermost class that the source launcher compiled, if any. */
  @Nullable Class<?> compiledFromSource() {
    Class<?> outermost = null;
    for (StackFrame frame : frames) {
      if (isCompiledFromSource(frame.getDeclaringClass())) {
        outermost = frame.getDeclaringClass();
      }
    }
    return outermost;
  }

  static boolean isCompiledFromSource(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader != null && loader.getClass().getName().startsWith("com.sun.tools.javac.launcher");
  }

  static boolean isLibrary(Class<?> type) {
    if (type.getPackageName().equals(API_PACKAGE)) {
      return sameOrigin(type, SpawnOptions.class);
    }
    return type.getName().startsWith(CORE_PREFIX) && sameOrigin(type, CallStack.class);
  }

  static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    URL origin = origin(type);
    return loader == null
        || loader.equals(ClassLoader.getPlatformClassLoader())
        || (origin != null && origin.getProtocol().equals("jrt") && isJdkModule(type.getModule()));
  }

  static boolean isReflection(String className) {
    return className.startsWith("jdk.internal.reflect.")
        || className.startsWith("java.lang.reflect.")
        || className.startsWith("java.lang.invoke.");
  }

  /** Tells whether two classes come from one jar or folder. */
  static boolean sameOrigin(Class<?> one, Class<?> other) {
    return String.valueOf(origin(one)).equals(String.valueOf(origin(other)));
  }

  static @Nullable URL origin(Class<?> type) {
    CodeSource source = type.getProtectionDomain().getCodeSource();
    return source == null ? null : source.getLocation();
  }

  private static boolean isJdkModule(Module module) {
    return module.isNamed() && module.getName().startsWith("jdk.");
  }
}
