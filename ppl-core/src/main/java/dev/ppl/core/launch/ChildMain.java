package dev.ppl.core.launch;

import dev.ppl.core.launch.detect.InheritedClassLoader;
import dev.ppl.core.launch.detect.MainMethod;
import dev.ppl.core.launch.detect.SpawnedMain;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;

/** The child's side of a {@link Launch}: applies the parent's settings and runs the main. */
public final class ChildMain {

  private final Class<?> mainClass;
  private final Method method;
  private final List<String> arguments;

  private ChildMain(Class<?> mainClass, Method method, List<String> arguments) {
    this.mainClass = mainClass;
    this.method = method;
    this.arguments = arguments;
  }

  /**
   * Extracts from the child's command line the arguments that the parent gave to {@link
   * Launch#start}.
   */
  public static List<String> bootstrapArguments(String[] commandLine) {
    return ArgumentEscaper.decode(commandLine, Launch.FIRST_BOOTSTRAP_ARGUMENT);
  }

  /**
   * Sets the parent's system properties and this thread's context class loader, and finds the main
   * method without running any of the user's code.
   *
   * @throws IOException if the parent is gone
   * @throws ReflectiveOperationException if there is no such class or it has no main
   */
  public static ChildMain prepare(String[] commandLine)
      throws IOException, ReflectiveOperationException {
    ChildConfig config;
    try (InputStream in =
        new FileInputStream(ArgumentEscaper.decode(commandLine[Launch.CONFIG_ARGUMENT]))) {
      config = ChildConfig.decode(in.readAllBytes());
    }
    for (Map.Entry<String, String> property : config.properties().entrySet()) {
      System.setProperty(property.getKey(), property.getValue());
    }
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    if (!config.urls().isEmpty() || !config.classes().isEmpty()) {
      loader = InheritedClassLoader.create(config.urls(), config.classes(), loader);
      Thread.currentThread().setContextClassLoader(loader);
    }
    Class<?> mainClass = Class.forName(config.mainClass(), false, loader);
    Method method = MainMethod.of(mainClass);
    if (method == null) {
      throw new NoSuchMethodException("public static void main(String[]) in " + mainClass);
    }
    if (!method.trySetAccessible()) {
      throw new IllegalAccessException(mainClass.getModule() + " does not open " + mainClass);
    }
    SpawnedMain.setCurrent(mainClass, config.arguments());
    return new ChildMain(mainClass, method, config.arguments());
  }

  /** Runs the main method, and throws whatever it throws. */
  public void run() throws Throwable {
    try {
      Class.forName(mainClass.getName(), true, mainClass.getClassLoader());
      Object receiver = null;
      if (!Modifier.isStatic(method.getModifiers())) {
        Constructor<?> constructor = mainClass.getDeclaredConstructor();
        constructor.setAccessible(true);
        receiver = constructor.newInstance();
      }
      if (method.getParameterCount() == 0) {
        method.invoke(receiver);
      } else {
        method.invoke(receiver, (Object) arguments.toArray(new String[0]));
      }
    } catch (InvocationTargetException e) {
      throw e.getCause() == null ? e : e.getCause();
    }
  }
}
