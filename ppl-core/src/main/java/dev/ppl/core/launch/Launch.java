package dev.ppl.core.launch;

import dev.ppl.PplException;
import dev.ppl.SpawnOptions;
import dev.ppl.Status;
import dev.ppl.core.init.StaticInitializers;
import dev.ppl.core.launch.detect.ArgumentFile;
import dev.ppl.core.launch.detect.DetectedProgram;
import dev.ppl.core.launch.detect.NativeText;
import dev.ppl.shm.Log;
import dev.ppl.shm.Platforms;
import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Everything needed to start child JVMs. It is worked out on the caller's thread, whose stack and
 * context class loader tell what the child must run and load; any thread can then start any number
 * from it.
 *
 * <p>A child starts in a bootstrap class, which passes its arguments to {@link ChildMain}. They
 * are: the main class's name (for {@code ps} and {@code jps}), the path of the {@link ChildConfig}
 * file, and the bootstrap class's own arguments.
 */
public final class Launch {
  static final int CONFIG_ARGUMENT = 1;
  static final int FIRST_BOOTSTRAP_ARGUMENT = 2;

  /** Well below the shortest limit on a command line, which is 32 KiB on Windows. */
  private static final int LONGEST_INLINE_OPTIONS = 16 * 1024;

  private final SpawnOptions options;
  private final String mainClass;
  private final Jdk jdk;
  private final List<String> jvmOptions;

  /**
   * Whether the options come from this JVM's, which may hold secrets that {@code ps} must not show.
   */
  private final boolean inheritsOptions;

  private final List<String> target;
  private final ChildConfig config;
  private final boolean outputPiped;

  private Launch(SpawnOptions options, Class<?> bootstrap) throws IOException {
    this.options = options;
    checkEnvironment(options.environment());
    jdk = Jdk.at(options.javaHome().orElse(null));
    List<String> inherited = InheritedOptions.ofThisJvm();
    inheritsOptions = !inherited.isEmpty();
    DetectedProgram program = DetectedProgram.of(options, inherited, jdk.release(), bootstrap);
    mainClass = program.mainClass();
    target = program.target();
    jvmOptions =
        OptionConflicts.withoutContradicted(program.jvmOptions(), options.extraJvmOptions());

    List<String> overrides = new ArrayList<>();
    for (String option : Platforms.childOptions()) {
      // This option slows a JVM's start, so DetectedProgram adds it only where the JDK needs it.
      if (!option.startsWith("--enable-native-access")) {
        overrides.add(option);
      }
    }
    jvmOptions.removeAll(overrides);
    jvmOptions.addAll(overrides);
    overrides.addAll(options.extraJvmOptions());
    Map<String, String> properties =
        InheritedProperties.collect(overrides, options.environment().keySet());
    config =
        new ChildConfig(
            mainClass, program.arguments(), properties, program.urls(), program.classes());
    outputPiped = false;
  }

  private Launch(Launch original, List<String> arguments, boolean outputPiped) {
    options = original.options;
    mainClass = original.mainClass;
    jdk = original.jdk;
    jvmOptions = original.jvmOptions;
    inheritsOptions = original.inheritsOptions;
    target = original.target;
    ChildConfig same = original.config;
    config = new ChildConfig(mainClass, arguments, same.properties(), same.urls(), same.classes());
    this.outputPiped = outputPiped;
  }

  /**
   * Works out how to start children that begin in {@code bootstrap}.
   *
   * @throws PplException {@code SPAWN_FAILED} if the main class or its arguments are neither given
   *     nor evident, or there is no such JDK
   */
  public static Launch prepare(SpawnOptions options, Class<?> bootstrap) {
    StaticInitializers.run(StaticInitializers.SPAWNING);
    try {
      return new Launch(options, bootstrap);
    } catch (IOException e) {
      throw new PplException(
          Status.SPAWN_FAILED,
          "cannot spawn: the program's classes cannot be read ("
              + e.getMessage()
              + "); say where they are with SpawnOptions.classPath",
          e);
    }
  }

  /** Returns the class loader of the program that is calling the library on this thread. */
  public static ClassLoader callerLoader() {
    StaticInitializers.run(StaticInitializers.SPAWNING);
    return DetectedProgram.callerLoader();
  }

  /** Returns the name of the class that the children run. */
  public String mainClass() {
    return mainClass;
  }

  /** Returns the options that this was prepared from. */
  public SpawnOptions options() {
    return options;
  }

  /**
   * Starts one child.
   *
   * @param bootstrapArguments arguments for the bootstrap class, none of them empty
   * @param scratch a path with an extension, from which the names of temporary files are derived
   */
  public LaunchedProcess start(List<String> bootstrapArguments, Path scratch) throws IOException {
    List<ScratchFile> files = new ArrayList<>();
    try {
      List<String> command = CommandPrefix.of(options, mainClass);
      command.addAll(javaCommand(files, scratch));
      int debugPort = options.isDebug() ? freePort() : 0;
      if (debugPort != 0) {
        command.add(
            "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:"
                + debugPort);
      }
      command.addAll(options.extraJvmOptions());
      command.addAll(target);
      command.add(ArgumentEscaper.encode(mainClass));
      command.add(ArgumentEscaper.encode(writeScratchFile(files, scratch, config.encode())));
      for (String word : bootstrapArguments) {
        command.add(ArgumentEscaper.encode(word));
      }
      Process process = builder(command).start();
      if (debugPort != 0) {
        Log.info(
            mainClass + " (PID " + process.pid() + ") takes a debugger at 127.0.0.1:" + debugPort);
      }
      return new LaunchedProcess(process, files, outputPiped);
    } catch (IOException | RuntimeException e) {
      LaunchedProcess.closeAll(files);
      throw e;
    }
  }

  /**
   * Returns the same launch with other arguments for the main method, and perhaps with its output
   * to be read from the process.
   */
  public Launch with(List<String> arguments, boolean pipeOutput) {
    return new Launch(this, arguments, pipeOutput);
  }

  /** Returns the options that the JVM gets, of which a later one overrides an earlier. */
  public List<String> allJvmOptions() {
    List<String> all = new ArrayList<>(jvmOptions);
    all.addAll(options.extraJvmOptions());
    return all;
  }

  /**
   * Returns what the JVM says if it refuses these options, as a clause that starts with a
   * semicolon, or else nothing. The child's message went to its own output, so this starts another
   * JVM to capture it.
   */
  public String quoteRefusal() {
    List<ScratchFile> files = new ArrayList<>();
    try {
      List<String> command =
          javaCommand(files, Path.of(System.getProperty("java.io.tmpdir"), "ppl-options-.txt"));
      command.addAll(options.extraJvmOptions());
      command.add("-version");
      return JvmRefusal.quote(builder(command));
    } catch (IOException cannotAsk) {
      return "";
    } finally {
      LaunchedProcess.closeAll(files);
    }
  }

  private ProcessBuilder builder(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
    for (String variable : InheritedOptions.VARIABLES) {
      builder.environment().remove(variable);
    }
    builder.environment().putAll(options.environment());
    if (options.input().isPresent()) {
      builder.redirectInput(options.input().get().toFile());
    }
    if (options.output().isPresent()) {
      builder.redirectOutput(Redirect.appendTo(options.output().get().toFile()));
      builder.redirectErrorStream(true);
    } else if (outputPiped) {
      builder.redirectOutput(Redirect.PIPE).redirectErrorStream(true);
    }
    return builder;
  }

  /** Returns the launcher with its options, apart from those that the caller has given. */
  private List<String> javaCommand(List<ScratchFile> files, Path scratch) throws IOException {
    List<String> command = new ArrayList<>(List.of(jdk.launcher()));
    if (!inheritsOptions && fitsCommandLine(jvmOptions)) {
      command.addAll(jvmOptions);
    } else {
      byte[] contents = ArgumentFile.format(jvmOptions, NativeText.ofLauncher());
      command.add("@" + writeScratchFile(files, scratch, contents));
    }
    return command;
  }

  private static String writeScratchFile(List<ScratchFile> files, Path scratch, byte[] contents)
      throws IOException {
    ScratchFile file = ScratchFile.write(scratch, contents);
    files.add(file);
    return file.path();
  }

  // Java 17 writes a command line in file.encoding, but the launcher reads it in the locale's.
  private static boolean fitsCommandLine(List<String> words) {
    String all = String.join(" ", words);
    return all.length() <= LONGEST_INLINE_OPTIONS && isAscii(all) && !all.contains("\"");
  }

  private static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 127) {
        return false;
      }
    }
    return true;
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  private static void checkEnvironment(Map<String, String> variables) {
    Charset charset = NativeText.ofProcessBuilder();
    for (Map.Entry<String, String> variable : variables.entrySet()) {
      String text = variable.getKey() + variable.getValue();
      if (File.separatorChar == '/' && !charset.newEncoder().canEncode(text)) {
        throw new IllegalArgumentException(
            "environment variable "
                + variable.getKey()
                + " has characters that this JVM cannot pass on in "
                + charset
                + "; use a UTF-8 locale, or pass the value as an argument");
      }
    }
  }
}
