package dev.ppl.core.launch.detect;

import dev.ppl.PplException;
import dev.ppl.Status;
import java.lang.reflect.Method;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The options and the launch target that give a child its parent's view of the code. */
final class JvmCommand {
  private static final int NATIVE_ACCESS_CHECKED_SINCE = 22;
  private static final String UNNAMED = "ALL-UNNAMED";

  private final List<String> options;
  private final List<String> target = new ArrayList<>();

  JvmCommand(
      CommandLine parent,
      List<String> inheritedOptions,
      int jdkRelease,
      CodePath code,
      Class<?> bootstrap) {
    options = new ArrayList<>(inheritedOptions);
    if (parent.isSourceFile()) {
      options.remove("--add-modules=ALL-DEFAULT"); // the default anyway, but slower if explicit
    }
    addFromManifest(parent, "Add-Opens", "--add-opens=");
    addFromManifest(parent, "Add-Exports", "--add-exports=");
    if (jdkRelease >= NATIVE_ACCESS_CHECKED_SINCE || jdkRelease == 0) {
      Class<?> jna = MainClassResolver.load("com.sun.jna.Native", bootstrap.getClassLoader());
      add("--enable-native-access=" + (jna == null ? UNNAMED : moduleInChild(jna)));
      if (parent.manifestValue("Enable-Native-Access") != null) {
        add("--enable-native-access=" + UNNAMED);
      }
    }
    String mainModule = parent.mainModule();
    if (mainModule != null) {
      add("--add-modules=" + mainModule);
    }
    if (!code.classPath().isEmpty()) {
      options.add("-cp");
      options.add(code.classPath());
    }
    chooseTarget(bootstrap, mainModule != null);
  }

  /** Lets the bootstrap class call a main whose module does not export it, as the launcher can. */
  void openMain(String mainClass, Class<?> bootstrap) {
    Class<?> main = MainClassResolver.load(mainClass, ClassLoader.getSystemClassLoader());
    if (main != null && CodePath.isInBootLayer(main)) {
      open(main, bootstrap);
      Method method = MainMethod.of(main);
      if (method != null && CodePath.isInBootLayer(method.getDeclaringClass())) {
        open(method.getDeclaringClass(), bootstrap);
      }
    }
  }

  List<String> options() {
    return options;
  }

  /** Returns the arguments that name what the launcher is to run. */
  List<String> target() {
    return target;
  }

  private void open(Class<?> type, Class<?> bootstrap) {
    if (!type.getModule().equals(bootstrap.getModule())) {
      String opened = type.getModule().getName() + "/" + type.getPackageName();
      add("--add-opens=" + opened + "=" + moduleInChild(bootstrap));
    }
  }

  private void chooseTarget(Class<?> bootstrap, boolean modular) {
    URL nested = CodePath.nestedLibrary();
    if (nested != null) {
      options.addAll(SpringBoot.options(bootstrap.getName(), nested));
      target.add(requireLauncher(SpringBoot.launcher(), nested));
    } else if (modular && CodePath.isInBootLayer(bootstrap)) {
      target.add("-m");
      target.add(bootstrap.getModule().getName() + "/" + bootstrap.getName());
    } else {
      target.add(bootstrap.getName());
    }
  }

  private static String requireLauncher(@Nullable String launcher, URL library) {
    if (launcher == null) {
      throw new PplException(
          Status.SPAWN_FAILED,
          "cannot spawn: a child cannot load the library from " + library + "; unpack the archive");
    }
    return launcher;
  }

  // The launcher honors these attributes only under -jar, and a child starts with -cp.
  private void addFromManifest(CommandLine parent, String attribute, String option) {
    String packages = parent.manifestValue(attribute);
    if (packages != null) {
      for (String name : packages.split(" ", -1)) {
        if (name.indexOf('/') > 0) {
          add(option + name + "=" + UNNAMED);
        }
      }
    }
  }

  private void add(String option) {
    if (!options.contains(option)) {
      options.add(option);
    }
  }

  private static String moduleInChild(Class<?> type) {
    return CodePath.isInBootLayer(type) ? type.getModule().getName() : UNNAMED;
  }
}
