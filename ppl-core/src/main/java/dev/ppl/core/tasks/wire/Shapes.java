package dev.ppl.core.tasks.wire;

import static java.util.Objects.requireNonNull;

import dev.ppl.Element;
import dev.ppl.Memory;
import dev.ppl.core.view.View;
import java.io.IOException;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.lang.reflect.Method;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out the {@link Shape} of a class. */
final class Shapes {
  private static final String LIBRARY = "dev.ppl.core.";

  private Shapes() {}

  static Shape of(Object value, Wire wire) throws IOException, ReflectiveOperationException {
    Class<?> type = value.getClass();
    if (PrimitiveArrays.letterOf(value) != PrimitiveArrays.NONE) {
      return new Shape(Shape.PRIMITIVE_ARRAY);
    } else if (Lists.includes(type)) {
      return new Shape(Shape.LIST);
    } else if (wire.substitutes.appliesTo(value)) {
      return new Substituted(wire.substitutes);
    } else if (value instanceof Enum<?> constant) {
      return new Shape(Shape.ENUM, constant.getDeclaringClass(), List.of(), wire);
    } else if (value instanceof Object[]) {
      return new Shape(Shape.ARRAY, type, List.of(), wire);
    }
    Method writeReplace =
        value instanceof Serializable ? Reflection.findMethod(type, "writeReplace") : null;
    if (writeReplace == null) {
      Records.Components components = type.isRecord() ? Records.componentsOf(type) : null;
      return components == null ? new Shape(Shape.OPAQUE) : new RecordShape(type, components, wire);
    } else if (type.isSynthetic()) {
      if (writeReplace.trySetAccessible()
          && writeReplace.invoke(value) instanceof SerializedLambda form) {
        return new LambdaShape(value, form, writeReplace, wire);
      }
    } else if (isHandle(type) && writeReplace.trySetAccessible()) {
      // An array arrives as a plain view, even if it owns its section here.
      boolean view =
          value instanceof View && !(value instanceof Memory && value instanceof AutoCloseable);
      return new HandleShape(view ? Shape.VIEW : Shape.REPLACED, writeReplace);
    }
    return new Shape(Shape.OPAQUE);
  }

  private static boolean isHandle(Class<?> type) {
    return type.getName().startsWith(LIBRARY)
        && (Element.class.isAssignableFrom(type) || View.class.isAssignableFrom(type));
  }

  private static final class Substituted extends Shape {
    private final Substitutes substitutes;

    Substituted(Substitutes substitutes) {
      super(REPLACED);
      this.substitutes = substitutes;
    }

    @Override
    Object replace(Object value) {
      return substitutes.replace(value);
    }
  }

  private static final class HandleShape extends Shape {
    private final Method writeReplace;

    HandleShape(byte kind, Method writeReplace) {
      super(kind);
      this.writeReplace = writeReplace;
    }

    @Override
    Object replace(Object value) throws ReflectiveOperationException {
      return requireNonNull(Reflection.invoke(writeReplace, value));
    }
  }

  static final class RecordShape extends Shape {
    private final Records.Components components;

    RecordShape(Class<?> type, Records.Components components, Wire wire) throws IOException {
      super(RECORD, type, components.names(), wire);
      this.components = components;
    }

    List<String> names() {
      return components.names();
    }

    @Override
    @Nullable Object[] parts(Object value) throws ReflectiveOperationException {
      return components.of(value);
    }
  }
}
