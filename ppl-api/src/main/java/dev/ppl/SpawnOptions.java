package dev.ppl;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How a child JVM differs from its parent, for {@link Application#spawn(int, SpawnOptions)} and
 * {@link PoolOptions#spawn(SpawnOptions)}.
 *
 * <pre>{@code
 * Ppl.spawn(2, SpawnOptions.defaults().mainClass(Solver.class).args("a.txt").jvmOptions("-Xmx4g"));
 * }</pre>
 *
 * <p>Options are immutable: each setter returns a changed copy. A setter throws an {@code
 * IllegalArgumentException} for text with a NUL character, or a path outside the default file
 * system, since no process can be given those.
 */
@CheckReturnValue
public final class SpawnOptions implements Serializable {
  private static final long serialVersionUID = 1;

  /** Never changed once it is here. */
  private final Values values;

  private SpawnOptions(Values values) {
    this.values = values;
  }

  /** Returns the options for a copy of the caller's own program. */
  public static SpawnOptions defaults() {
    return new SpawnOptions(new Values());
  }

  /**
   * Sets the class whose {@code main} the child runs. It gets no arguments unless {@link #args}
   * gives some.
   */
  public SpawnOptions mainClass(Class<?> mainClass) {
    requireNonNull(mainClass, "mainClass");
    Values changed = values.copy();
    changed.mainClass = mainClass;
    changed.mainClassName = mainClass.getName();
    return new SpawnOptions(changed);
  }

  /**
   * Sets the main class by its binary name, for a class that only the child can load.
   *
   * @throws IllegalArgumentException if it is given blank text
   */
  public SpawnOptions mainClass(String className) {
    if (Arguments.passable("className", className).isBlank()) {
      throw new IllegalArgumentException("className is blank; give a name like com.example.Main");
    }
    Values changed = values.copy();
    changed.mainClass = null;
    changed.mainClassName = className;
    return new SpawnOptions(changed);
  }

  /** Returns the main class, if it was given as a class. */
  public Optional<Class<?>> mainClass() {
    return Optional.ofNullable(values.mainClass);
  }

  /** Returns the name of the main class, in whichever way it was given. */
  public Optional<String> mainClassName() {
    return Optional.ofNullable(values.mainClassName);
  }

  /** Sets the arguments of {@code main}, which reach the child unchanged. */
  public SpawnOptions args(String... args) {
    List<String> arguments = List.of(args);
    for (String argument : arguments) {
      Arguments.passable("an argument", argument);
    }
    Values changed = values.copy();
    changed.arguments = arguments;
    return new SpawnOptions(changed);
  }

  /** Returns the arguments, if any were set. */
  public Optional<List<String>> arguments() {
    return Optional.ofNullable(values.arguments);
  }

  /**
   * Adds JVM options, which follow and so override the inherited ones.
   *
   * @throws IllegalArgumentException if it is given blank text
   */
  public SpawnOptions jvmOptions(String... options) {
    List<String> all = new ArrayList<>(values.jvmOptions);
    for (String option : options) {
      if (Arguments.passable("a JVM option", option).isBlank()) {
        throw new IllegalArgumentException("a JVM option is blank; leave it out");
      }
      all.add(option);
    }
    Values changed = values.copy();
    changed.jvmOptions = List.copyOf(all);
    return new SpawnOptions(changed);
  }

  /** Returns the added JVM options, in order. */
  public List<String> extraJvmOptions() {
    return values.jvmOptions;
  }

  /** Sets the child's class path, in place of the parent's. */
  public SpawnOptions classPath(List<Path> entries) {
    List<String> texts = new ArrayList<>();
    for (Path entry : entries) {
      texts.add(Arguments.pathText("a class path entry", entry));
    }
    Values changed = values.copy();
    changed.classPath = List.copyOf(texts);
    return new SpawnOptions(changed);
  }

  /** Returns the class path, if one was set. */
  public Optional<List<Path>> classPath() {
    if (values.classPath == null) {
      return Optional.empty();
    }
    List<Path> entries = new ArrayList<>();
    for (String text : values.classPath) {
      entries.add(Path.of(text));
    }
    return Optional.of(List.copyOf(entries));
  }

  /** Sets the JDK that runs the child. */
  public SpawnOptions javaHome(Path javaHome) {
    Values changed = values.copy();
    changed.javaHome = Arguments.pathText("javaHome", javaHome);
    return new SpawnOptions(changed);
  }

  /** Returns the JDK, if one was set. */
  public Optional<Path> javaHome() {
    return Arguments.optionalPath(values.javaHome);
  }

  /**
   * Adds or replaces one environment variable.
   *
   * @throws IllegalArgumentException if the name is empty or contains {@code =}
   */
  public SpawnOptions environment(String name, String value) {
    if (Arguments.passable("a variable's name", name).isEmpty() || name.indexOf('=') >= 0) {
      throw new IllegalArgumentException(
          "environment variable \"" + name + "\" needs a name that is not empty and has no =");
    }
    Map<String, String> all = new HashMap<>(values.environment);
    all.put(name, Arguments.passable("the value of " + name, value));
    Values changed = values.copy();
    changed.environment = Map.copyOf(all);
    return new SpawnOptions(changed);
  }

  /** Returns the added environment variables. */
  public Map<String, String> environment() {
    return values.environment;
  }

  /** Has each child read its standard input from a file. */
  public SpawnOptions input(Path file) {
    Values changed = values.copy();
    changed.input = Arguments.pathText("input", file);
    return new SpawnOptions(changed);
  }

  /** Returns the input file, if one was set. */
  public Optional<Path> input() {
    return Arguments.optionalPath(values.input);
  }

  /** Has each child append its standard output and error to a file. */
  public SpawnOptions output(Path file) {
    Values changed = values.copy();
    changed.output = Arguments.pathText("output", file);
    return new SpawnOptions(changed);
  }

  /** Returns the output file, if one was set. */
  public Optional<Path> output() {
    return Arguments.optionalPath(values.output);
  }

  /**
   * Has the children start together: {@code spawn}, and each child's first {@link Ppl} call, return
   * only when every child has made that call.
   */
  public SpawnOptions initSynch() {
    Values changed = values.copy();
    changed.initSynch = true;
    return new SpawnOptions(changed);
  }

  /** Tells whether {@link #initSynch()} was set. */
  public boolean isInitSynch() {
    return values.initSynch;
  }

  /** Gives each child a free loopback debug port, and logs it. */
  public SpawnOptions debug() {
    Values changed = values.copy();
    changed.debug = true;
    return new SpawnOptions(changed);
  }

  /** Tells whether {@link #debug()} was set. */
  public boolean isDebug() {
    return values.debug;
  }

  /**
   * Lets the children outlive this process, Ctrl-C and, except on Windows, a closed terminal.
   * {@code stop} and {@code terminateWithChildren} still end them.
   */
  public SpawnOptions detached() {
    Values changed = values.copy();
    changed.detached = true;
    return new SpawnOptions(changed);
  }

  /** Tells whether {@link #detached()} was set. */
  public boolean isDetached() {
    return values.detached;
  }

  /**
   * Lowers the children's scheduling priority, as the {@code nice} command does.
   *
   * @throws IllegalArgumentException if {@code increment} is not from 0 to 19
   */
  public SpawnOptions nice(int increment) {
    Arguments.between("nice", increment, 0, 19);
    Values changed = values.copy();
    changed.nice = increment;
    return new SpawnOptions(changed);
  }

  /** Returns the steps by which the priority is lowered. */
  public int nice() {
    return values.nice;
  }

  private static final class Values implements Serializable {
    private static final long serialVersionUID = 1;

    @Nullable Class<?> mainClass;
    @Nullable String mainClassName;
    @Nullable List<String> arguments;
    List<String> jvmOptions = List.of();
    @Nullable List<String> classPath;
    @Nullable String javaHome;
    Map<String, String> environment = Map.of();
    @Nullable String input;
    @Nullable String output;
    boolean initSynch;
    boolean debug;
    boolean detached;
    int nice;

    Values copy() {
      Values copy = new Values();
      copy.mainClass = mainClass;
      copy.mainClassName = mainClassName;
      copy.arguments = arguments;
      copy.jvmOptions = jvmOptions;
      copy.classPath = classPath;
      copy.javaHome = javaHome;
      copy.environment = environment;
      copy.input = input;
      copy.output = output;
      copy.initSynch = initSynch;
      copy.debug = debug;
      copy.detached = detached;
      copy.nice = nice;
      return copy;
    }
  }
}
