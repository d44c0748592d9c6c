package dev.ppl.core.tasks;

import static java.util.Objects.requireNonNull;

import dev.ppl.Actor;
import dev.ppl.Mapper;
import dev.ppl.core.launch.detect.TaskOrigin;
import dev.ppl.core.tasks.wire.Wire;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** Turns the calls of an interface into calls of an actor's object. */
record ActorProxy(Actor<?> actor, Class<?> type) implements InvocationHandler {
  static <I> I create(Actor<?> actor, Class<I> type) {
    if (!type.isInterface()) {
      throw new IllegalArgumentException(
          type.getName() + " is not an interface; use call, or give the object an interface");
    }
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(), new Class<?>[] {type}, new ActorProxy(actor, type)));
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // a proxy equals only itself
  public @Nullable Object invoke(
      Object proxy, Method method, @Nullable Object @Nullable [] arguments) throws Throwable {
    @Nullable Object[] values = arguments == null ? new Object[0] : arguments;
    if (method.getDeclaringClass() == Object.class) {
      return switch (method.getName()) {
        case "equals" -> proxy == values[0];
        case "hashCode" -> System.identityHashCode(proxy);
        default -> type.getName() + " of " + actor;
      };
    }
    CompletableFuture<?> result =
        actor.call(new MethodCall(type.getName(), signature(method), values));
    try {
      return List.of(method.getExceptionTypes()).contains(InterruptedException.class)
          ? result.get()
          : result.join();
    } catch (ExecutionException | CompletionException e) {
      throw requireNonNull(e.getCause());
    } catch (InterruptedException e) {
      result.cancel(false);
      throw e;
    }
  }

  private static String signature(Method method) {
    StringBuilder signature = new StringBuilder(method.getName());
    for (Class<?> parameter : method.getParameterTypes()) {
      signature.append(' ').append(parameter.getName());
    }
    return signature.toString();
  }

  /** Runs in the actor's JVM. */
  @SuppressWarnings("ArrayRecordComponent") // lives only in a message
  private record MethodCall(String type, String signature, @Nullable Object[] arguments)
      implements Mapper<Object, @Nullable Object>, TaskOrigin.Wrapper {
    private static final Map<String, Method> METHODS = new ConcurrentHashMap<>();

    @Override
    public Object wrapped() {
      return type + "." + signature;
    }

    @Override
    @SuppressWarnings("NullAway") // does not see that the type argument is nullable
    public @Nullable Object apply(Object target) throws Exception {
      try {
        return find(target).invoke(target, arguments);
      } catch (InvocationTargetException e) {
        if (e.getCause() instanceof Error error) {
          throw error;
        }
        throw e.getCause() instanceof Exception exception ? exception : e;
      }
    }

    private Method find(Object target) throws ReflectiveOperationException {
      String key = type + " " + signature;
      Method known = METHODS.get(key);
      if (known != null) {
        return known;
      }
      Class<?> declared = Class.forName(type, false, Wire.contextLoader());
      if (!declared.isInstance(target)) {
        throw new ClassCastException(
            "the actor's object, a "
                + target.getClass().getName()
                + ", does not implement "
                + type);
      }
      for (Method method : declared.getMethods()) {
        if (ActorProxy.signature(method).equals(signature) && method.trySetAccessible()) {
          METHODS.put(key, method);
          return method;
        }
      }
      throw new IllegalStateException(
          "cannot call " + key + "; its module must export the interface");
    }
  }
}
