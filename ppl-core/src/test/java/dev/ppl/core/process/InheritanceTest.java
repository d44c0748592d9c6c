package dev.ppl.core.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.Application;
import dev.ppl.Exit;
import dev.ppl.Participant;
import dev.ppl.SpawnOptions;
import dev.ppl.core.process.LaunchRecorder.View;
import java.io.File;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class InheritanceTest extends JvmFixtureTest {
  private static final String RECORDER = LaunchRecorder.class.getName();
  private static final String DEBUG_AGENT =
      "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:0";

  private View parent;
  private View child;

  @Test
  void aCopyGetsItsParentsArgumentsPropertiesOptionsEnvironmentFolderAndStreams() throws Exception {
    List<String> arguments = List.of("", "two  words", "'\"\\", "#@file", "-Dx", "*", "a\nb", "");
    List<String> command =
        fixture.java("-Xmx99m", "-Dgiven=a b", "-Dcleared", "-cp", JvmFixture.CLASS_PATH);
    command.add(RECORDER);
    command.addAll(arguments);
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("GREETING", "a=b c");

    runRecorder(builder);

    assertThat(child.arguments()).isEqualTo(arguments);
    assertThat(child.options()).contains("-Xmx99m");
    assertThat(child.environment()).isEqualTo(parent.environment());
    for (String own : List.of("sun.java.command", "jnidispatch.path", "ppl.platform")) {
      parent.properties().remove(own);
    }
    assertThat(child.properties())
        .containsAllEntriesOf(parent.properties())
        .containsKeys("given", "set.at.run.time", "user.dir", "java.home", "java.class.path")
        .doesNotContainKey("cleared");
    assertThat(fixture.lines()).containsExactly("out typed", "err", "child COMPLETED");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "ISO-8859-1"})
  void aHugeClassPathAndAnyCharactersArriveUnchangedFromAnArgumentFile(String encoding)
      throws Exception {
    String padding =
        IntStream.range(0, 2100)
            .mapToObj(i -> "/absent/é ☃ #'" + "x".repeat(85) + i)
            .collect(Collectors.joining(File.pathSeparator));
    String classPath = JvmFixture.CLASS_PATH + File.pathSeparator + padding;
    Path file = folder.resolve("arguments");
    Files.writeString(
        file, "-cp \"" + classPath + "\" \"-Dq=\\\"é\\\\\" " + RECORDER + " \"é ☃\" # note\n");
    ProcessBuilder builder =
        new ProcessBuilder(fixture.java("-Dfile.encoding=" + encoding, "@" + file, "", "y z"));
    builder.environment().put("LC_ALL", "C.UTF-8");

    runRecorder(builder);

    assertThat(classPath.length()).isGreaterThan(200 * 1024);
    assertThat(child.properties())
        .containsEntry("java.class.path", classPath)
        .containsEntry("q", "\"é\\");
    assertThat(child.arguments()).containsExactly("é ☃", "", "y z");
    assertThat(fixture.sharedFiles()).isEmpty();
  }

  @Test
  void aCharacterWhoseSecondByteIsABackslashSurvivesBothArgumentFiles() throws Exception {
    Path locales = Files.createDirectory(folder.resolve("locales"));
    JvmFixture.assumeWorks("localedef", "-i", "C", "-f", "BIG5", locales + "/zh_TW.BIG5");
    String classPath = JvmFixture.CLASS_PATH + File.pathSeparator + "/功n/許";
    // The launcher reads bytes, and takes a backslash as it is only outside quotes.
    Path file =
        Files.writeString(
            folder.resolve("arguments"),
            "-cp " + classPath + " " + RECORDER + " 功 \"功\\ t\"",
            Charset.forName("Big5"));
    ProcessBuilder builder = new ProcessBuilder(fixture.java("@" + file));
    builder.environment().putAll(Map.of("LOCPATH", locales.toString(), "LC_ALL", "zh_TW.BIG5"));

    runRecorder(builder);

    assertThat(child.properties()).containsEntry("java.class.path", classPath);
    assertThat(child.arguments()).isEqualTo(parent.arguments()).containsExactly("功", "功 t");
  }

  @ParameterizedTest
  @ValueSource(strings = {"JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "@", "line"})
  void whatTwoJvmsCannotShareIsWithheldHoweverTheParentGotIt(String source) throws Exception {
    List<String> options =
        List.of(DEBUG_AGENT, "-Xlog:gc:file=gc.log", "-Xss777k", "-Dpassword=hunter2");
    List<String> command = fixture.java("-cp", JvmFixture.CLASS_PATH);
    ProcessBuilder builder = new ProcessBuilder(command);
    switch (source) {
      case "line" -> command.addAll(options);
      case "@" -> command.add("@" + Files.write(folder.resolve("options"), options));
      default -> builder.environment().put(source, String.join(" ", options));
    }
    command.add(RECORDER);

    runRecorder(builder);

    assertThat(parent.options()).containsAll(options);
    assertThat(child.options())
        .filteredOn(options::contains)
        .containsExactly("-Xss777k", "-Dpassword=hunter2");
    assertThat(child.commandLine())
        .anyMatch(word -> word.contains("Bootstrap"))
        .noneMatch(word -> word.contains("hunter2") || word.contains("777k"));
    assertThat(folder.resolve("gc.log.0")).doesNotExist();
  }

  @Test
  void aChildDoesNotContendForItsParentsJmxPort() throws Exception {
    // The JMX agent also listens on all interfaces, so it gets a network that has none.
    JvmFixture.assumeWorks("unshare", "-cn", "true");
    List<String> command = new ArrayList<>(List.of("unshare", "-cn"));
    command.addAll(
        fixture.java(
            "-Djava.rmi.server.hostname=127.0.0.1",
            "-Dcom.sun.management.jmxremote.port=9010",
            "-Dcom.sun.management.jmxremote.authenticate=false",
            "-Dcom.sun.management.jmxremote.ssl=false",
            "-cp",
            JvmFixture.CLASS_PATH,
            RECORDER));

    runRecorder(new ProcessBuilder(command));

    assertThat(child.properties().keySet()).noneMatch(name -> name.toString().contains("jmx"));
  }

  @Test
  void spawnWorksWhenTheTemporaryFolderIsMountedNoexec() throws Exception {
    Path temporary = Files.createDirectory(folder.resolve("noexec"));
    String mount = "mount -t tmpfs -o noexec none \"$0\" && exec \"$@\"";
    JvmFixture.assumeWorks("unshare", "-rm", "sh", "-c", mount, temporary.toString(), "true");
    List<String> command =
        new ArrayList<>(List.of("unshare", "-rm", "sh", "-c", mount, temporary.toString()));
    command.addAll(
        fixture.java(
            "-Djava.io.tmpdir=" + temporary,
            "-Duser.home=" + temporary,
            "-Dppl.platform=auto",
            "-cp",
            JvmFixture.CLASS_PATH,
            RECORDER));
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().put("XDG_CACHE_HOME", temporary.toString());

    runRecorder(builder);

    assertThat(child.properties()).containsEntry("java.io.tmpdir", temporary.toString());
  }

  @Test
  void optionsOverrideWhatIsInheritedAndOutputAppends() throws Exception {
    Files.writeString(fixture.output(), "earlier\n");
    Path classes =
        Path.of(LaunchRecorder.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    SpawnOptions options =
        fixture
            .child(LaunchRecorder.class)
            .args("é ☃", "", "\ud800")
            .jvmOptions("-Duser.name=other")
            .environment("LC_ALL", "C")
            .classPath(List.of(classes))
            .input(Files.writeString(folder.resolve("input"), "from a file"));

    assertThat(openApplication().spawn(1, options).get(0).waitFor().cause())
        .isEqualTo(Exit.Cause.COMPLETED);

    child = LaunchRecorder.read(folder, 1);
    assertThat(child.arguments()).containsExactly("é ☃", "", "\ud800");
    assertThat(child.environment()).containsEntry("LC_ALL", "C");
    assertThat(child.properties()).containsEntry("user.name", "other");
    assertThat((String) child.properties().get("java.class.path"))
        .startsWith(classes.toString())
        .doesNotContain("junit");
    assertThat(fixture.lines()).containsExactly("earlier", "out from a file", "err");
  }

  @Test
  void niceLowersTheChildsPriority() throws Exception {
    Application app = openApplication();
    Participant niced = app.spawn(1, fixture.scripted("a sleep").nice(3)).get(0);

    int own = niceness(ProcessHandle.current().pid());
    assertThat(niceness(niced.pid())).isEqualTo(Math.min(19, own + 3));
    assertThat(niced.pid()).isEqualTo(fixture.pid("a"));
  }

  @Test
  void debugGivesEachChildALoopbackPortAndLogsIt() throws Exception {
    fixture.start("a debug ( b sleep ) debug ( c sleep ) sleep");
    fixture.ready("a");
    List<Integer> ports =
        fixture.lines().stream()
            .filter(line -> line.contains("debugger at 127.0.0.1:"))
            .map(line -> Integer.valueOf(line.substring(line.lastIndexOf(':') + 1)))
            .toList();

    assertThat(ports).hasSize(2).doesNotHaveDuplicates();
    byte[] handshake = "JDWP-Handshake".getBytes(UTF_8);
    try (Socket debugger = new Socket(InetAddress.getLoopbackAddress(), ports.get(0))) {
      debugger.getOutputStream().write(handshake);
      assertThat(debugger.getInputStream().readNBytes(handshake.length)).isEqualTo(handshake);
    }
  }

  private void runRecorder(ProcessBuilder builder) throws Exception {
    Process process = fixture.start(builder.directory(folder.toFile()));
    try (OutputStream keyboard = process.getOutputStream()) {
      keyboard.write("typed".getBytes(UTF_8));
    }
    process.waitFor();
    assertThat(fixture.lines()).contains("child COMPLETED");
    parent = LaunchRecorder.read(folder, 0);
    child = LaunchRecorder.read(folder, 1);
  }

  private static int niceness(long pid) throws Exception {
    String stat = Files.readString(Path.of("/proc/" + pid + "/stat"));
    return Integer.parseInt(stat.substring(stat.lastIndexOf(") ") + 2).split(" ", -1)[16]);
  }
}
