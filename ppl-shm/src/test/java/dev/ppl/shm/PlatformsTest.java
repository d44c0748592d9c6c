package dev.ppl.shm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
@Timeout(value = 90, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PlatformsTest {
  @TempDir Path directory;

  private List<String> run(String command, List<String> launcher) throws IOException {
    try (FilePeer peer = new FilePeer(launcher, directory.resolve("file"))) {
      peer.tell(command);
      return peer.finish();
    }
  }

  @Test
  void badNameIsRefusedNamingTheProperty() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Platforms.named("fast"))
        .withMessageContainingAll("ppl.platform", "fast", "portable");
  }

  @Test
  void childGetsTheSameBackEndQuicklyAndLeavesNoFile() throws IOException {
    Path temporary = Files.createDirectory(directory.resolve("tmp"));
    Path abandoned = Files.createDirectory(temporary.resolve("ppl-jna-1"));
    Files.createFile(abandoned.resolve("libppl-jna.so"));
    Files.setLastModifiedTime(abandoned, FileTime.fromMillis(0));
    String impossiblePid = "99999999";
    Files.createDirectory(
        temporary.resolve("ppl-jna-" + ProcessInfo.namespace() + "-" + impossiblePid + "-1"));
    Path classes = directory.resolve("classes");
    List<String> launcher =
        new ArrayList<>(List.of(FilePeer.java(), "-Djava.io.tmpdir=" + temporary));
    launcher.add("-Xlog:class+load:file=" + classes);
    launcher.addAll(Platforms.childOptions());
    assertThat(run("name", launcher)).containsExactly(Platforms.current().name());
    assumeTrue(Platforms.current().name().equals("native"));
    assertThat(temporary).isEmptyDirectory();
    assertThat(Files.readString(classes))
        .contains("dev.ppl.shm.Syscall")
        .doesNotContain("SecureRandom", "java.lang.ProcessImpl", "org.slf4j");
  }

  @Test
  void jnaWorksOnTheModulePath() throws Exception {
    List<String> modules = new ArrayList<>();
    for (Class<?> type : List.of(com.sun.jna.Native.class, org.slf4j.Logger.class)) {
      modules.add(Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()) + "");
    }
    List<String> launcher =
        List.of(
            FilePeer.java(),
            "--module-path=" + String.join(":", modules),
            "--add-modules=com.sun.jna",
            "--enable-native-access=com.sun.jna");
    assertThat(run("name", launcher)).containsExactly("native");
  }

  @Test
  void withoutAnExecutableFolderThePortableBackEndIsChosenWithOneMessage() throws Exception {
    assumeTrue(
        new ProcessBuilder("sh", "-c", "unshare -Urm true").start().waitFor() == 0, "no unshare");
    Path noexec = Files.createDirectory(directory.resolve("noexec"));
    String script = "mount -t tmpfs -o noexec none \"$0\" && XDG_CACHE_HOME=\"$0\" exec \"$@\"";
    List<String> launcher =
        List.of(
            "unshare",
            "-Urm",
            "sh",
            "-c",
            script,
            noexec.toString(),
            FilePeer.java(),
            "-Djava.util.logging.SimpleFormatter.format=%5$s%n",
            "-Djava.io.tmpdir=" + noexec);
    assertThat(run("name", launcher))
        .satisfiesExactly(
            line -> assertThat(line).contains("portable back end", "JNA cannot load"),
            line -> assertThat(line).isEqualTo("portable"));
  }

  @Test
  void demandingTheNativeBackEndWhereItCannotWorkSaysWhy() throws IOException {
    assertThat(
            run("name", List.of(FilePeer.java(), "-Dppl.platform=native", "-Dos.arch=sparc"))
                .get(0))
        .contains("IllegalArgumentException", "ppl.platform", "sparc");
  }

  @Test
  void warningsPrintEvenDuringShutdownAndSlf4jStaysSilent() throws IOException {
    assertThat(String.join("\n", run("warn", List.of(FilePeer.java()))))
        .containsOnlyOnce("while running")
        .containsOnlyOnce("while exiting")
        .doesNotContain("SLF4J", "hidden");
  }

  @Test
  void aJnaLibraryOfAnotherVersionGivesThePortableBackEnd() throws Exception {
    compileLibrary(
        "libjnidispatch.so",
        """
      #include <jni.h>
      jstring Java_com_sun_jna_Native_getNativeVersion(JNIEnv *env, jclass type) {
        return (*env)->NewStringUTF(env, "4.0.0");
      }
      """);

    assertFallsBack(
        List.of(FilePeer.java(), "-Djna.boot.library.path=" + directory), "incompatible");
  }

  @Test
  void aKernelWithoutOpenFileDescriptionLocksGivesThePortableBackEnd() throws Exception {
    Path oldKernel =
        compileLibrary(
            "old-kernel.so",
            """
      #define _GNU_SOURCE
      #include <dlfcn.h>
      #include <errno.h>
      #include <fcntl.h>
      #include <sys/syscall.h>
      long syscall(long number, long a, long b, long c, long d, long e, long f) {
        if (number == SYS_fcntl && b >= F_OFD_GETLK && b <= F_OFD_SETLKW) {
          errno = EINVAL;
          return -1;
        }
        __typeof__(syscall) *real = dlsym(RTLD_NEXT, "syscall");
        return real(number, a, b, c, d, e, f);
      }
      """);

    assertFallsBack(List.of("env", "LD_PRELOAD=" + oldKernel, FilePeer.java()), "Linux 3.15");
  }

  private void assertFallsBack(List<String> java, String reason) throws IOException {
    List<String> launcher = new ArrayList<>(java);
    launcher.add("-Djava.util.logging.SimpleFormatter.format=%5$s%n");
    try (FilePeer peer = new FilePeer(launcher, directory.resolve("file"))) {
      assertThat(peer.ask("name")).contains("portable back end", reason);
      assertThat(peer.answer()).isEqualTo("portable");
      assertThat(peer.ask("lock-admission")).isEqualTo("true");
    }
  }

  private Path compileLibrary(String name, String source) throws Exception {
    Path include = Path.of(System.getProperty("java.home"), "include");
    assumeTrue(Files.isExecutable(Path.of("/usr/bin/gcc")) && Files.exists(include), "no gcc");
    Path file = Files.writeString(directory.resolve("library.c"), source);
    Path library = directory.resolve(name);
    Process gcc =
        new ProcessBuilder(
                "/usr/bin/gcc",
                "-shared",
                "-fPIC",
                "-I" + include,
                "-I" + include.resolve("linux"),
                "-o",
                library.toString(),
                file.toString())
            .redirectErrorStream(true)
            .start();
    List<String> output = gcc.inputReader().lines().toList();
    assertThat(gcc.waitFor()).as("%s", output).isZero();
    return library;
  }
}
