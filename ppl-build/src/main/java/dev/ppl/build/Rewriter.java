package dev.ppl.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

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
 * Applies {@link LambdaClass}, {@link SelfSuppression} and {@link Padding} to a folder of class
 * files.
 *
 * <p>It keeps the compiler's files in a folder beside that one, and always starts from them. So a
 * run also mends what an interrupted run, or an earlier version of this code, has left.
 */
public final class Rewriter {
  private final Path folder;
  private final Path originals;

  /** Sorted by name, so that the build is reproducible. */
  private final Map<String, ClassNode> classes = new TreeMap<>();

  private Rewriter(Path folder) {
    this.folder = folder;
    originals = folder.resolveSibling(folder.getFileName() + "-as-compiled");
  }

  /** Takes the folder as its one argument. */
  public static void main(String[] arguments) throws IOException {
    if (arguments.length != 1) {
      throw new IllegalArgumentException("give one argument, a folder of class files");
    }
    new Rewriter(Path.of(arguments[0])).run();
  }

  private void run() throws IOException {
    List<Path> files = listClassFiles();
    for (Path file : files) {
      if (!file.getFileName().toString().contains(LambdaClass.INFIX)) {
        ClassNode type = new ClassNode();
        new ClassReader(originalOf(file)).accept(type, 0);
        classes.put(type.name, type);
      }
    }
    for (ClassNode type : List.copyOf(classes.values())) {
      for (ClassNode lambda : LambdaClass.extractAll(type)) {
        Objects.requireNonNull(classes.get(lambda.nestHostClass)).visitNestMember(lambda.name);
        classes.put(lambda.name, lambda);
      }
    }
    for (ClassNode type : classes.values()) {
      SelfSuppression.guardCalls(type);
      Padding.padMarkedMethods(type);
      write(type);
    }
    deleteStale(files);
  }

  private List<Path> listClassFiles() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(path -> path.toString().endsWith(".class")).toList();
    }
  }

  private byte[] originalOf(Path file) throws IOException {
    Path kept = originals.resolve(folder.relativize(file));
    byte[] bytes = Files.readAllBytes(file);
    if (isRewritten(bytes)) {
      return Files.readAllBytes(kept);
    }
    Files.createDirectories(kept.getParent());
    Files.write(kept, bytes);
    return bytes;
  }

  private static boolean isRewritten(byte[] classFile) {
    String text = new String(classFile, ISO_8859_1);
    return text.contains(LambdaClass.INFIX)
        || text.contains(SelfSuppression.PREFIX)
        || text.contains(Padding.MARK);
  }

  private void write(ClassNode type) throws IOException {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    String name = type.name + ".class";
    byte[] bytes = writer.toByteArray();
    if (!isRewritten(bytes)) {
      bytes = Files.readAllBytes(originals.resolve(name));
    }
    // A newer file would make Maven compile every module that depends on this one again.
    Path file = folder.resolve(name);
    if (!Files.exists(file) || !Arrays.equals(bytes, Files.readAllBytes(file))) {
      Files.write(file, bytes);
    }
  }

  /** The compiler removes only its own files before it compiles again. */
  private void deleteStale(List<Path> files) throws IOException {
    List<Path> current =
        classes.keySet().stream().map(name -> folder.resolve(name + ".class")).toList();
    for (Path file : files) {
      if (!current.contains(file)) {
        Files.delete(file);
      }
    }
  }
}
