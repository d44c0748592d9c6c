package dev.ppl.core.launch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InheritedOptionsTest {
  @Test
  void aPlainCommandLineGivesItsOptionsButNotTheProgramsArguments() {
    assertThat(plainOptions("/bin/java -Da=b -cp -Dpath -Xmx1g Main -Dargument"))
        .containsExactly("-Da=b", "-Xmx1g");
    assertThat(plainOptions("java -jar -ea app.jar -Xmx1g")).containsExactly("-ea");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "java @file Main",
        "java -p mods -m app",
        "java -XX:VMOptionsFile=f Main",
        "app x"
      })
  void anyOtherCommandLineIsLeftToTheJvm(String line) {
    assertThat(plainOptions(line)).isNull();
  }

  private static List<String> plainOptions(String line) {
    return InheritedOptions.plainOptions(List.of(line.split(" ")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-agentlib:jdwp=transport=dt_socket,server=y,address=5005",
        "-agentpath:/jdk/lib/libjdwp.so=transport=dt_socket",
        "-Xrunjdwp:transport=dt_socket",
        "-javaagent:/ide/lib/idea_rt.jar=41234:/ide/bin",
        "-javaagent:jmx_prometheus_javaagent-1.0.jar=9404:config.yaml",
        "-javaagent:jacocoagent.jar=output=tcpserver",
        "-Dcom.sun.management.jmxremote",
        "-Dcom.sun.management.jmxremote.port=9010",
        "-Dcom.sun.management.config.file=management.properties",
        "-Djdk.module.main=app",
        "-Xlog:gc:gc.log",
        "-Xlog:gc*:file=gc.log:uptime",
        "-Xloggc:gc.log",
        "-XX:StartFlightRecording=filename=run.jfr",
        "-XX:StartFlightRecording:filename=run.jfr",
        "-XX:HeapDumpPath=heap.hprof",
        "-XX:ErrorFile=crash.log",
        "-XX:ArchiveClassesAtExit=app.jsa",
        "+UseSerialGC"
      })
  void whatTwoJvmsCannotShareIsDropped(String option) {
    assertThat(InheritedOptions.isShareable(option)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-Xmx1g",
        "-ea",
        "-Dnote=-agentlib:jdwp",
        "--add-opens=java.base/java.lang=ALL-UNNAMED",
        "-javaagent:jacocoagent.jar=destfile=jacoco.exec",
        "-Xlog:gc",
        "-Xlog:gc:stderr",
        "-Xlog:gc::uptime",
        "-Xlog:gc:file=gc-%p.log",
        "-XX:ErrorFile=crash-%p.log",
        "-XX:HeapDumpPath=.",
        "-XX:SharedArchiveFile=app.jsa"
      })
  void everyOtherOptionIsKept(String option) {
    assertThat(InheritedOptions.isShareable(option)).isTrue();
  }
}
