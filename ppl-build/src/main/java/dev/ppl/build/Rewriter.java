package dev.ppl.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.ClassNode;

/**
 * Applies {@link LambdaClass} and {@link SelfSuppression} to a folder of class files. A second run
 * changes nothing.
 */
public final class Rewriter {
  private final Path folder;

  /** Sorted by name, so that the build is reproducible. */
  private final Map<String, ClassNode> classes = new TreeMap<>();

  private Rewriter(Path folder) {
    this.folder = folder;
  }

  /** Takes the folder as its one argument. */
  public static void main(String[] arguments) throws IOException {
    if (arguments.length != 1) {
      throw new IllegalArgumentException("give one argument, a folder of class files");
    }
    new Rewriter(Path.of(arguments[0])).run();
  }

  private void run() throws IOException {
    read();
    deleteStaleLambdas();
    Map<String, byte[]> before = new TreeMap<>();
    classes.forEach((name, type) -> before.put(name, bytesOf(type)));
    for (ClassNode type : List.copyOf(classes.values())) {
      for (ClassNode lambda : LambdaClass.extractAll(type)) {
        nestHostOf(lambda).visitNestMember(lambda.name);
        classes.put(lambda.name, lambda);
      }
    }
    for (ClassNode type : classes.values()) {
      SelfSuppression.guardCalls(type);
      byte[] bytes = bytesOf(type);
      // A newer file would make Maven compile every module that depends on this one again.
      if (!Arrays.equals(bytes, before.get(type.name))) {
        Files.write(fileOf(type), bytes);
      }
    }
  }

  private void read() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".class")).toList()) {
        ClassNode type = new ClassNode();
        new ClassReader(Files.readAllBytes(file)).accept(type, 0);
        classes.put(type.name, type);
      }
    }
  }

  /** The compiler removes only its own files before it compiles again. */
  private void deleteStaleLambdas() throws IOException {
    for (ClassNode type : List.copyOf(classes.values())) {
      if (LambdaClass.isLambda(type) && !isInItsNest(type)) {
        Files.delete(fileOf(type));
        classes.remove(type.name);
      }
    }
  }

  private boolean isInItsNest(ClassNode lambda) {
    ClassNode host = classes.get(lambda.nestHostClass);
    return host != null && host.nestMembers != null && host.nestMembers.contains(lambda.name);
  }

  private ClassNode nestHostOf(ClassNode type) {
    return Objects.requireNonNull(classes.get(type.nestHostClass), type.nestHostClass);
  }

  private Path fileOf(ClassNode type) {
    return folder.resolve(type.name + ".class");
  }

  private static byte[] bytesOf(ClassNode type) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }
}
