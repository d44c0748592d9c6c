package dev.ppl.core.launch.detect;

import dev.ppl.SpawnOptions;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/**
 * What a child is to run, and where it finds the code. Whatever the {@link SpawnOptions} leave open
 * is taken from the program that is calling the library.
 *
 * @param jvmOptions the inherited options, then those that give the child the class path and
 *     modules
 * @param target the arguments that tell {@code java} to run the bootstrap class
 * @param urls class path entries that {@code -cp} cannot express
 * @param classes the bytes, by binary name, of classes that exist only in this JVM's memory
 */
public record DetectedProgram(
    String mainClass,
    List<String> arguments,
    List<String> jvmOptions,
    List<String> target,
    List<String> urls,
    Map<String, byte[]> classes) {

  /**
   * Examines the calling thread's stack and context class loader, and this JVM's command line.
   *
   * @param inheritedOptions the options of this JVM that the child shares
   * @param jdkRelease the feature release of the child's JDK, or 0 if unknown
   * @param bootstrap the class in which the child starts
   * @throws dev.ppl.PplException {@code SPAWN_FAILED} if the main class or its arguments are
   *     neither given nor evident
   */
  public static DetectedProgram of(
      SpawnOptions options, List<String> inheritedOptions, int jdkRelease, Class<?> bootstrap)
      throws IOException {
    CommandLine parent = new CommandLine();
    CallStack stack = CallStack.capture();

    Class<?> main = options.mainClass().orElse(null);
    String name = options.mainClassName().orElse(null);
    List<String> arguments = options.arguments().orElse(List.of());
    if (name == null) {
      MainClassResolver resolver = new MainClassResolver(parent, stack);
      main = resolver.mainClass();
      name = main.getName();
      arguments = options.arguments().isPresent() ? arguments : resolver.arguments(main);
    } else if (main == null && stack.caller() != null) {
      main = MainClassResolver.load(name, stack.caller().getClassLoader());
    }

    CodePath code =
        options.classPath().isPresent()
            ? CodePath.of(options.classPath().get())
            : CodePath.inherited(main, stack);
    JvmCommand command = new JvmCommand(parent, inheritedOptions, jdkRelease, code, bootstrap);
    command.openMain(name, bootstrap);
    return new DetectedProgram(
        name, arguments, command.options(), command.target(), code.urls(), code.classes());
  }

  /** Returns the class loader of the program that is calling the library on this thread. */
  public static ClassLoader callerLoader() {
    CallStack stack = CallStack.capture();
    Class<?> fromSource = stack.compiledFromSource();
    Class<?> caller = fromSource != null ? fromSource : stack.caller();
    return (caller != null ? caller : DetectedProgram.class).getClassLoader();
  }
}
