package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.SerializedLambda;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Makes instances of a lambda that another JVM has described, as deserializing them would. */
public final class LambdaFactory {
  private final @Nullable Object[] description;
  private final Class<?> capturingClass;
  private final @Nullable Method deserializer;

  private LambdaFactory(@Nullable Object[] description, ClassLoader loader)
      throws ReflectiveOperationException {
    this.description = description;
    capturingClass = Class.forName(text(0).replace('/', '.'), false, loader);
    Method method = capturingClass.getDeclaredMethod("$deserializeLambda$", SerializedLambda.class);
    deserializer = method.trySetAccessible() ? method : null;
  }

  /** Reads a {@link LambdaShape#description()}. */
  public static LambdaFactory read(ByteBuffer description, ClassLoader loader) {
    try {
      return new LambdaFactory(Values.decode(description, loader, Parcel.WHAT), loader);
    } catch (ReflectiveOperationException | LinkageError e) {
      throw Serialization.unreadable(Parcel.WHAT, e);
    }
  }

  /** Lists the parts of a lambda in the order of the constructor of SerializedLambda. */
  static Object[] describe(SerializedLambda form) {
    return new Object[] {
      form.getCapturingClass(),
      form.getFunctionalInterfaceClass(),
      form.getFunctionalInterfaceMethodName(),
      form.getFunctionalInterfaceMethodSignature(),
      form.getImplMethodKind(),
      form.getImplClass(),
      form.getImplMethodName(),
      form.getImplMethodSignature(),
      form.getInstantiatedMethodType()
    };
  }

  Object make(@Nullable Object[] captured, ClassLoader loader) {
    int kind = (Integer) requireNonNull(description[4]);
    SerializedLambda form =
        new SerializedLambda(
            capturingClass,
            text(1),
            text(2),
            text(3),
            kind,
            text(5),
            text(6),
            text(7),
            text(8),
            captured);
    if (deserializer == null) {
      // The module is closed to this library here, but never to Java serialization.
      return Serialization.read(
          Serialization.write((byte) 0, form, Parcel.WHAT).position(1), loader, Parcel.WHAT);
    }
    try {
      return deserializer.invoke(null, form);
    } catch (InvocationTargetException e) {
      throw Serialization.unreadable(Parcel.WHAT, requireNonNull(e.getCause()));
    } catch (IllegalAccessException | LinkageError e) {
      throw Serialization.unreadable(Parcel.WHAT, e);
    }
  }

  private String text(int part) {
    return (String) requireNonNull(description[part]);
  }
}
