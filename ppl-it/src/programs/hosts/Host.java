package hosts;

import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;

/** Loads a main class or a Runnable, and the jars it needs, with a class loader of its own. */
public class Host {
  public static void main(String[] args) throws Exception {
    System.out.println("host started");
    URL[] jars = new URL[args.length - 1];
    for (int i = 0; i < jars.length; i++) {
      jars[i] = new File(args[i + 1]).toURI().toURL();
    }
    Class<?> guest = new URLClassLoader(jars).loadClass(args[0]);
    if (Runnable.class.isAssignableFrom(guest)) {
      ((Runnable) guest.getConstructor().newInstance()).run();
      return;
    }
    try {
      guest.getMethod("main", String[].class).invoke(null, (Object) new String[] {"secret"});
    } catch (InvocationTargetException e) {
      System.out.println("guest failed: " + e.getCause().getMessage());
    }
  }
}
