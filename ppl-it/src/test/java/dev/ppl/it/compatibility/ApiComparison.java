package dev.ppl.it.compatibility;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.cmp.JarArchiveComparatorOptions.ClassPathMode;
import japicmp.cmp.JarArchiveComparatorOptions.OverrideCompatibilityChange;
import japicmp.filter.ClassFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiMethod;
import japicmp.model.JApiSemanticVersionLevel;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReference;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Lists the changes since a release that would break a user's source or class files. The public API
 * is what the release's modules export without qualification. japicmp judges the signatures, and
 * this class adds what japicmp does not look at.
 */
public final class ApiComparison {
  private final Build released;
  private final Build current;
  private final Set<String> breaks = new TreeSet<>();

  private ApiComparison(Build released, Build current) {
    this.released = released;
    this.current = current;
  }

  /** Takes the release's class path and the current one, and exits with 1 on a break. */
  public static void main(String[] args) throws IOException, ClassNotFoundException {
    Set<String> breaks = breaks(args[0], args[1]);
    breaks.forEach(System.out::println);
    System.exit(breaks.isEmpty() ? 0 : 1);
  }

  /** Each class path holds the library's jars and every jar that their signatures mention. */
  static Set<String> breaks(String releasedClassPath, String currentClassPath)
      throws IOException, ClassNotFoundException {
    ApiComparison comparison =
        new ApiComparison(Build.of(releasedClassPath), Build.of(currentClassPath));
    comparison.compare();
    return comparison.breaks;
  }

  private void compare() throws IOException, ClassNotFoundException {
    compareExports();
    List<JApiClass> types = runJapicmp();
    if (types.isEmpty()) {
      throw new IllegalArgumentException("no public API in " + released.classPath());
    }
    try (URLClassLoader before = released.newLoader();
        URLClassLoader after = current.newLoader()) {
      for (JApiClass type : types) {
        collectVerdicts(type);
        if (type.getOldClass().isPresent() && type.getNewClass().isPresent()) {
          String name = type.getFullyQualifiedName();
          compareByReflection(before.loadClass(name), after.loadClass(name));
        }
      }
    }
  }

  private void compareExports() {
    Map<String, String> now = current.exports();
    for (Map.Entry<String, String> export : released.exports().entrySet()) {
      if (!export.getValue().equals(now.get(export.getKey()))) {
        breaks.add(export.getKey() + ": no longer exported by module " + export.getValue());
      }
    }
  }

  private List<JApiClass> runJapicmp() {
    Set<String> packages = released.exports().keySet();
    ClassFilter isExported = type -> packages.contains(type.getPackageName());
    JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
    options.getFilters().getIncludes().add(isExported);
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setClassPathMode(ClassPathMode.TWO_SEPARATE_CLASSPATHS);
    options.setOldClassPath(released.classPath());
    options.setNewClassPath(current.classPath());
    // japicmp calls this a break, but callers and implementers both go on working.
    options.addOverrideCompatibilityChange(
        new OverrideCompatibilityChange(
            JApiCompatibilityChangeType.METHOD_ABSTRACT_NOW_DEFAULT,
            true,
            true,
            JApiSemanticVersionLevel.MINOR));
    return new JarArchiveComparator(options).compare(released.archives(), current.archives());
  }

  private void collectVerdicts(JApiClass type) {
    String name = type.getFullyQualifiedName();
    int known = breaks.size();
    collect(name, type);
    if (type.getNewClass().isPresent()) { // the members of a removed class would only be noise
      collect(name, type.getSuperclass());
      type.getInterfaces().forEach(parent -> collect(name, parent));
      type.getConstructors().forEach(constructor -> collect(name + " constructor", constructor));
      for (JApiMethod method : type.getMethods()) {
        String member = name + "." + method.getName();
        collect(member, method);
        collect(member, method.getReturnType());
        method.getParameters().forEach(parameter -> collect(member, parameter));
      }
      type.getFields().forEach(field -> collect(name + "." + field.getName(), field));
    }
    if (breaks.size() == known && !(type.isBinaryCompatible() && type.isSourceCompatible())) {
      breaks.add(name + ": incompatible, says japicmp");
    }
  }

  private void collect(String name, JApiCompatibility part) {
    for (JApiCompatibilityChange change : part.getCompatibilityChanges()) {
      if (!change.isBinaryCompatible() || !change.isSourceCompatible()) {
        breaks.add(name + ": " + change.getType());
      }
    }
  }

  private void compareByReflection(Class<?> before, Class<?> after) {
    String name = before.getName();

    // Users implement the interfaces as fakes, so an inherited abstract method breaks them too.
    // Listing the methods also loads every class in their signatures: a missing jar is an error.
    Set<String> added = abstractMethods(after);
    added.removeAll(abstractMethods(before));
    if (before.isInterface() && !before.isSealed()) {
      added.forEach(method -> breaks.add(name + ": implementers lack " + method));
      if (after.isSealed()) {
        breaks.add(name + ": now sealed");
      }
    }

    // Users may have stored ordinals, or rely on compareTo.
    if (before.isEnum() && after.isEnum()) {
      List<String> old = constants(before);
      List<String> now = constants(after);
      for (int ordinal = 0; ordinal < old.size(); ordinal++) {
        int moved = now.indexOf(old.get(ordinal));
        if (moved != ordinal && moved >= 0) {
          breaks.add(name + "." + old.get(ordinal) + ": ordinal " + ordinal + " is now " + moved);
        }
      }
    }

    // Swapping two components of one type changes no signature. Nor does adding one beside the
    // old constructor, which breaks record patterns.
    if (before.isRecord() && !components(before).equals(components(after))) {
      breaks.add(name + ": components " + components(before) + " are now " + components(after));
    }
  }

  private static Set<String> abstractMethods(Class<?> type) {
    Set<String> methods = new TreeSet<>();
    for (Method method : type.getMethods()) {
      if (Modifier.isAbstract(method.getModifiers())) {
        List<String> parameters =
            Stream.of(method.getParameterTypes()).map(Class::getTypeName).toList();
        methods.add(method.getName() + "(" + String.join(", ", parameters) + ")");
      }
    }
    return methods;
  }

  private static List<String> constants(Class<?> type) {
    return Stream.of(type.getEnumConstants()).map(value -> ((Enum<?>) value).name()).toList();
  }

  private static List<String> components(Class<?> type) {
    if (!type.isRecord()) {
      return List.of();
    }
    return Stream.of(type.getRecordComponents())
        .map(component -> component.getType().getTypeName() + " " + component.getName())
        .toList();
  }

  /** One version of the library, with its dependencies. */
  private record Build(List<String> classPath) {
    static Build of(String classPath) {
      return new Build(List.of(classPath.split(File.pathSeparator, -1)));
    }

    List<JApiCmpArchive> archives() {
      return ownJars().map(jar -> new JApiCmpArchive(jar.toFile(), "n.a.")).toList();
    }

    /** Maps each package that is exported to everyone to the name of its module. */
    Map<String, String> exports() {
      Map<String, String> exports = new HashMap<>();
      for (ModuleReference module : ModuleFinder.of(ownJars().toArray(Path[]::new)).findAll()) {
        for (ModuleDescriptor.Exports export : module.descriptor().exports()) {
          if (!export.isQualified()) {
            exports.put(export.source(), module.descriptor().name());
          }
        }
      }
      return exports;
    }

    URLClassLoader newLoader() throws IOException {
      List<URL> urls = new ArrayList<>();
      for (String entry : classPath) {
        urls.add(Path.of(entry).toUri().toURL());
      }
      return new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
    }

    private Stream<Path> ownJars() {
      return classPath.stream()
          .map(Path::of)
          .filter(jar -> jar.getFileName().toString().startsWith("ppl-"));
    }
  }
}
