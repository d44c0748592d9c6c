package dev.ppl.core.launch.detect;

import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.shm.Log;
import java.io.File;
import java.lang.StackWalker.StackFrame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Works out the calling program's main class and arguments, and fails rather than guess.
 *
 * <p>The class that the JVM was started with may be a <em>host</em>: a test runner, build tool or
 * server that runs the caller's code. Spawning copies of a host would be wrong.
 */
final class MainClassResolver {
  /** Packages of programs that run other people's code: test runners, build tools, servers. */
  private static final List<String> HOSTS =
      List.of(
          "org.junit.",
          "junit.",
          "org.testng.",
          "org.scalatest.",
          "io.cucumber.",
          "org.openjdk.jmh.",
          "org.apache.maven.",
          "org.codehaus.plexus.classworlds.",
          "org.apache.tools.ant.",
          "org.gradle.",
          "worker.org.gradle.",
          "sbt.",
          "xsbt.",
          "com.intellij.",
          "org.eclipse.jdt.",
          "org.eclipse.equinox.",
          "org.apache.catalina.",
          "org.eclipse.jetty.",
          "io.undertow.",
          "org.jboss.modules.",
          "org.springframework.boot.loader.");

  private final CommandLine command;
  private final CallStack stack;
  private final ClassLoader loader;

  MainClassResolver(CommandLine command, CallStack stack) {
    this.command = command;
    this.stack = stack;
    Class<?> caller = stack.caller();
    this.loader = caller != null ? caller.getClassLoader() : ClassLoader.getSystemClassLoader();
  }

  Class<?> mainClass() {
    List<StackTraceElement> trace = new ArrayList<>();
    for (StackFrame frame : stack.frames()) {
      trace.add(frame.toStackTraceElement());
    }
    Class<?> main = runningMain(trace);
    if (main == null) {
      main = launchedMain();
      if (main == null || !isCallersOwn(main)) {
        main = runningMain(mainThreadTrace());
      }
    }
    if (main == null || !isCallersOwn(main)) {
      Class<?> caller = stack.caller();
      throw new PplException(
          Status.SPAWN_FAILED,
          "cannot tell which main class to spawn: "
              + (caller == null ? "the caller" : caller.getName())
              + " runs inside "
              + command.mainClass()
              + ", which does not look like its own program; name the class with"
              + " spawn(copies, Main.class, args) or SpawnOptions.mainClass");
    }
    return main;
  }

  List<String> arguments(Class<?> main) {
    List<String> arguments = main.equals(launchedMain()) ? launchedArguments() : null;
    if (arguments != null) {
      return arguments;
    }
    if (ClassFile.mainIgnoresArguments(main)) {
      return List.of();
    }
    boolean onCommandLine = main.equals(launchedMain()) && MavenExec.group() == null;
    arguments = onCommandLine ? command.argumentsSplitAtSpaces() : null;
    if (arguments != null) {
      Log.warn(
          "this system does not show where the arguments of "
              + main.getName()
              + " end, so its copies get them split at each space; if one holds a space, pass them on with spawn(copies, Main.class, args) or SpawnOptions.args");
      return arguments;
    }
    throw new PplException(
        Status.SPAWN_FAILED,
        "cannot tell which arguments "
            + main.getName()
            + " was given; pass them on with spawn(copies, Main.class, args) or SpawnOptions.args");
  }

  /** Returns the class that this JVM's launcher was told to run, if it is one we understand. */
  private @Nullable Class<?> launchedMain() {
    SpawnedMain spawned = SpawnedMain.current();
    if (spawned != null) {
      return spawned.mainClass();
    }
    ThreadGroup exec = MavenExec.group();
    if (exec != null) {
      return withMain(MavenExec.mainClass(exec));
    }
    if (command.isSourceFile()) {
      return sourceMain();
    }
    String name = command.mainClass();
    if (name.startsWith(SpringBoot.LOADER_PACKAGE)) {
      name = System.getProperty("loader.main", command.manifestValue("Start-Class"));
    }
    return name == null ? null : withMain(name);
  }

  private @Nullable List<String> launchedArguments() {
    SpawnedMain spawned = SpawnedMain.current();
    if (spawned != null) {
      return spawned.arguments();
    }
    ThreadGroup exec = MavenExec.group();
    return exec != null ? MavenExec.arguments(exec) : command.arguments();
  }

  private @Nullable Class<?> sourceMain() {
    Class<?> main = runningMain(mainThreadTrace());
    Class<?> caller = stack.caller();
    if (main != null || caller == null) {
      return main;
    }
    String file = new File(System.getProperty("jdk.launcher.sourcefile", "")).getName();
    String prefix = caller.getPackageName().isEmpty() ? "" : caller.getPackageName() + ".";
    main = withMain(prefix + file.replace(".java", ""));
    return main != null ? main : withMain(caller.getNestHost().getName());
  }

  /**
   * Returns the class of the outermost {@code main} on a stack. The search stops at a reflective
   * call of a main method, since what lies beyond that is a launcher.
   */
  private @Nullable Class<?> runningMain(List<StackTraceElement> trace) {
    Class<?> main = null;
    for (StackTraceElement frame : trace) {
      if (main != null && CallStack.isReflection(frame.getClassName())) {
        break;
      }
      Class<?> type = frame.getMethodName().equals("main") ? withMain(frame.getClassName()) : null;
      if (type != null && !isHost(type)) {
        main = type;
      }
    }
    Class<?> launched = main == null || command.isSourceFile() ? null : launchedMain();
    // A launched class may inherit its main, which then runs under its superclass's name.
    return main != null && launched != null && main.isAssignableFrom(launched) ? launched : main;
  }

  /**
   * Tells whether a main class belongs to the caller's own program, and not to a host. The signs of
   * a host are that it reaches the caller through a known framework, through a separate class
   * loader or by reflection, or that none of its code is on the caller's stack.
   */
  private boolean isCallersOwn(Class<?> main) {
    Class<?> caller = stack.caller();
    if (isHost(main)) {
      return false;
    }
    if (caller == null) {
      return true;
    }
    if (!caller.equals(load(caller.getName(), main.getClassLoader()))) {
      return false;
    }
    boolean related = false;
    boolean direct = true;
    for (StackFrame frame : stack.frames()) {
      Class<?> type = frame.getDeclaringClass();
      if (frame.getMethodName().equals("main") && type.isAssignableFrom(main)) {
        return related || direct;
      }
      if (isHostName(type.getName())) {
        return false;
      }
      direct &= !CallStack.isReflection(type.getName());
      related |= direct && !CallStack.isJdk(type) && CallStack.sameOrigin(type, main);
    }
    return related;
  }

  private static boolean isHost(Class<?> type) {
    return isHostName(type.getName()) || CallStack.isJdk(type) || CallStack.isLibrary(type);
  }

  private static boolean isHostName(String className) {
    for (String host : HOSTS) {
      if (className.startsWith(host)) {
        return true;
      }
    }
    return false;
  }

  private static List<StackTraceElement> mainThreadTrace() {
    for (Map.Entry<Thread, StackTraceElement[]> thread : Thread.getAllStackTraces().entrySet()) {
      if (thread.getKey().getName().equals("main")) {
        return Arrays.asList(thread.getValue());
      }
    }
    return List.of();
  }

  private @Nullable Class<?> withMain(String name) {
    Class<?> type = load(name, loader);
    for (int i = 0; type == null && i < stack.frames().size(); i++) {
      Class<?> onStack = stack.frames().get(i).getDeclaringClass();
      type = onStack.getName().equals(name) ? onStack : null;
    }
    return type != null && MainMethod.of(type) != null ? type : null;
  }

  static @Nullable Class<?> load(String name, @Nullable ClassLoader loader) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException | LinkageError absent) {
      return null;
    }
  }
}
