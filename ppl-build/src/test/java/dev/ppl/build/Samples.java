package dev.ppl.build;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.RandomAccess;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** The code that {@link RewriterTest} rewrites. */
public final class Samples {
  private final String text = "text";

  private Samples() {}

  public static List<Object> everyKindOfLambda() {
    long wide = 1L << 40;
    Samples bound = new Samples();
    List<Object> results = new ArrayList<>();
    Function<Integer, String> capturing = n -> wide + bound.text + n;
    Supplier<String> boundReference = bound::privateText;
    Function<String, Integer> unboundReference = String::length;
    Supplier<Samples> constructor = Samples::new;
    IntFunction<int[]> arrayConstructor = int[]::new;
    BinaryOperator<Long> boxing = Long::sum;
    IntToLongFunction widening = Math::abs;
    ToDoubleFunction<Integer> unboxingAndWidening = Math::sqrt;
    Consumer<String> droppingResult = results::add;
    LongConsumer droppingWideResult = new AtomicLong()::addAndGet;
    results.add(capturing.apply(7));
    results.add(boundReference.get());
    results.add(unboundReference.apply("four"));
    results.add(constructor.get().text);
    results.add(arrayConstructor.apply(3).length);
    results.add(boxing.apply(wide, 1L));
    results.add(widening.applyAsLong(-5));
    results.add(unboxingAndWidening.applyAsDouble(9));
    droppingResult.accept("added");
    droppingWideResult.accept(1);
    results.add(((Named) () -> "name").twice().get());
    return results;
  }

  private String privateText() {
    return text;
  }

  interface Named {
    String name();

    default Supplier<String> twice() {
      return () -> name() + name();
    }
  }

  interface General {
    Object get();
  }

  interface Specific {
    String get();
  }

  interface Both extends General, Specific {}

  public static List<Object> markerAndBridge() {
    Both lambda = (Both & RandomAccess) () -> "bridged";
    General general = lambda;
    return List.of(lambda.get(), general.get(), lambda instanceof RandomAccess);
  }

  public static Object withoutCaptures() {
    Supplier<String> lambda = () -> "constant";
    return lambda;
  }

  public static Object serializedAndRead() throws IOException, ClassNotFoundException {
    double number = Double.parseDouble("1.5");
    String unit = new Samples().text;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject((Supplier<String> & Serializable) () -> number + unit);
    }
    try (var in = new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray()))) {
      return ((Supplier<?>) in.readObject()).get();
    }
  }

  public static void throwFromBodyAndClose(Error body, Error close) throws Exception {
    try (AutoCloseable unused =
        () -> {
          throw close;
        }) {
      throw body;
    }
  }

  /** Stands for the library's annotation, which is built after this module. */
  @interface OutOfLine {}

  /** It has no lambda, so padding is the only change to it. */
  public static final class HotLoop {
    private HotLoop() {}

    public static void main(String[] arguments) {
      int sum = 0;
      for (int i = 0; i < 20_000; i++) {
        sum += callBoth(i);
      }
      System.out.println("sum " + sum);
    }

    private static int callBoth(int number) {
      return marked(number) - unmarked(number);
    }

    @OutOfLine
    private static int marked(int number) {
      return number % 2 == 0 ? 3 : 5;
    }

    private static int unmarked(int number) {
      return number % 2 == 0 ? 1 : 2;
    }
  }

  /** The JDK asks a path for its file system first. */
  public static void throwInFileOperation(Throwable thrown) throws IOException {
    Object path =
        Proxy.newProxyInstance(
            Samples.class.getClassLoader(),
            new Class<?>[] {Path.class},
            (proxy, method, arguments) -> {
              throw thrown;
            });
    Files.delete((Path) path);
  }
}
