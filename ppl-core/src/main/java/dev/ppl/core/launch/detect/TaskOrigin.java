package dev.ppl.core.launch.detect;

import java.io.IOException;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Tells where a task's code was written, in the form of a stack frame. */
public final class TaskOrigin {
  /** A task of the library that stands for one of the program's. */
  public interface Wrapper {
    /** Returns the program's task, or else a string that names it. */
    Object wrapped();
  }

  private static final String LAMBDA = "lambda$";

  private static final ClassValue<AtomicReference<@Nullable String>> KNOWN =
      new ClassValue<>() {
        @Override
        protected AtomicReference<@Nullable String> computeValue(Class<?> type) {
          return new AtomicReference<>();
        }
      };

  private TaskOrigin() {}

  /**
   * Returns a text such as {@code shop.Orders.total(Orders.java:42)}. For a lambda that is its
   * first line and the method around it, for a method reference the method, and otherwise the
   * class.
   */
  public static String of(Object task) {
    if (task instanceof Wrapper wrapper) {
      return of(wrapper.wrapped());
    } else if (task instanceof String name) {
      return name;
    }
    AtomicReference<@Nullable String> known = KNOWN.get(task.getClass());
    String origin = known.get();
    if (origin == null) {
      origin = find(task);
      known.set(origin);
    }
    return origin;
  }

  private static String find(Object task) {
    Class<?> type = task.getClass();
    String name = type.getName();
    int generated = name.indexOf("$$Lambda");
    if (generated < 0) {
      return name + location(name, type.getClassLoader(), "<init>", null);
    }
    SerializedLambda form = formOf(task);
    if (form == null) {
      return name.substring(0, generated);
    }
    String owner = form.getImplClass().replace('/', '.');
    String method = form.getImplMethodName();
    return owner
        + "."
        + enclosingMethod(method)
        + location(owner, type.getClassLoader(), method, form.getImplMethodSignature());
  }

  private static @Nullable SerializedLambda formOf(Object lambda) {
    try {
      Method writeReplace = lambda.getClass().getDeclaredMethod("writeReplace");
      return writeReplace.trySetAccessible()
              && writeReplace.invoke(lambda) instanceof SerializedLambda form
          ? form
          : null;
    } catch (ReflectiveOperationException notSerializable) {
      return null;
    }
  }

  /** The compiler calls a lambda's body {@code lambda$METHOD$HASH$NUMBER}. */
  private static String enclosingMethod(String body) {
    int end = body.startsWith(LAMBDA) ? body.indexOf('$', LAMBDA.length()) : -1;
    return end < 0 ? body : body.substring(LAMBDA.length(), end);
  }

  private static String location(
      String owner, @Nullable ClassLoader loader, String method, @Nullable String descriptor) {
    try {
      byte[] bytes = loader == null ? null : ClassFile.bytesOf(owner, loader);
      String place = bytes == null ? null : new ClassFile(bytes).locate(method, descriptor);
      return place == null ? "" : "(" + place + ")";
    } catch (IOException | RuntimeException unreadable) {
      return "";
    }
  }
}
