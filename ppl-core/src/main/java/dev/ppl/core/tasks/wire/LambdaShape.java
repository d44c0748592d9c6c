package dev.ppl.core.tasks.wire;

import java.io.IOException;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What all instances of one serializable lambda have in common. */
final class LambdaShape extends Shape {
  private final Method writeReplace;

  /**
   * The fields that hold the captures, which are far cheaper to read than a serial form is to make;
   * null if they are unknown.
   */
  private final Field @Nullable [] captures;

  LambdaShape(Object lambda, SerializedLambda form, Method writeReplace, Wire wire)
      throws IOException, ClassNotFoundException {
    super(
        LAMBDA,
        Class.forName(
            form.getCapturingClass().replace('/', '.'), false, lambda.getClass().getClassLoader()),
        describe(form),
        wire);
    this.writeReplace = writeReplace;
    captures = findCaptures(lambda.getClass(), form.getCapturedArgCount());
  }

  /** Lists the parts of a lambda in the order of the constructor of SerializedLambda. */
  private static List<String> describe(SerializedLambda form) {
    return List.of(
        form.getFunctionalInterfaceClass(),
        form.getFunctionalInterfaceMethodName(),
        form.getFunctionalInterfaceMethodSignature(),
        Integer.toString(form.getImplMethodKind()),
        form.getImplClass(),
        form.getImplMethodName(),
        form.getImplMethodSignature(),
        form.getInstantiatedMethodType());
  }

  private static Field @Nullable [] findCaptures(Class<?> type, int count) {
    Field[] fields = new Field[count];
    try {
      for (int i = 0; i < count; i++) {
        fields[i] = type.getDeclaredField("arg$" + (i + 1));
        if (!fields[i].trySetAccessible()) {
          return null;
        }
      }
      return fields;
    } catch (NoSuchFieldException namedOtherwiseByThisJdk) {
      return null;
    }
  }

  @Override
  @Nullable Object[] parts(Object lambda) throws ReflectiveOperationException {
    if (captures != null) {
      return Reflection.readAll(captures, lambda);
    }
    SerializedLambda form = (SerializedLambda) writeReplace.invoke(lambda);
    @Nullable Object[] parts = new Object[form.getCapturedArgCount()];
    for (int i = 0; i < parts.length; i++) {
      parts[i] = form.getCapturedArg(i);
    }
    return parts;
  }
}
