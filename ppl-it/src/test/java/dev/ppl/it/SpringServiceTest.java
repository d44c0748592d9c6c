package dev.ppl.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A Spring Boot service with a pool, built by Maven into one jar and listening on loopback. */
@Tag("slow")
@EnabledIfSystemProperty(named = "ppl.test.exhaustive", matches = "true")
class SpringServiceTest {
  private static ProjectFixture fixture;
  private static Path jar;

  private final HttpClient client =
      HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
  @TempDir Path home;
  private Process service;

  @BeforeAll
  @Timeout(value = 10, unit = TimeUnit.MINUTES) // a fresh machine downloads Spring
  static void build(@TempDir Path folder) throws Exception {
    fixture = new ProjectFixture(folder);
    Path project = fixture.resolve("service");
    MavenBuild.copy(Path.of("src/service"), project);
    MavenBuild.run(fixture, project, "package");
    jar = project.resolve("target/service-1.jar");
  }

  @BeforeEach
  void start() throws Exception {
    service =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin/java").toString(),
                "-Xms256m", // more than the workers' -Xmx
                "-XX:TieredStopAtLevel=1",
                fixture.directoryOption(),
                "-Djava.io.tmpdir=" + home,
                "-jar",
                jar.toString())
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(home.resolve("console").toFile())
            .start();
    awaitLog("Started Service");
  }

  @AfterEach
  void stop() throws InterruptedException {
    List<ProcessHandle> workers = service.descendants().toList();
    service.destroy();
    if (!service.waitFor(30, TimeUnit.SECONDS)) {
      service.destroyForcibly();
    }
    workers.forEach(ProcessHandle::destroyForcibly);
  }

  @Test
  void aSegfaultCostsOneRequestAndWorkersLogToTheServicesFile() throws Exception {
    CompletableFuture<HttpResponse<String>> bystander = get("/await?file=go");
    awaitLog("waiting for go");

    HttpResponse<String> crash = get("/crash").get();

    assertThat(crash.statusCode()).isEqualTo(500);
    assertThat(crash.body()).contains("native crash: SIGSEGV", "libc", home + "/hs_err_pid");
    assertThat(get("/length?text=four").get().body()).isEqualTo("4");
    await(() -> metric("workers") == 2);
    Files.createFile(home.resolve("go"));
    assertThat(bystander.get().body()).isEqualTo("found go");
    assertThat(List.of(metric("failed"), metric("restarts"))).containsExactly(1, 1);
    awaitLog("DEBUG service.Service request=four worker=3 measuring four");
    assertThat(read("service.log")).doesNotContain("below the service's level");
    assertThat(read("console")).containsOnlyOnce("measuring four").doesNotContain("SLF4J");
  }

  /** A container's runtime signals the service alone, and systemd every process of the unit. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void requestsInFlightAreAnsweredAfterSigterm(boolean workersToo) throws Exception {
    List<CompletableFuture<HttpResponse<String>>> requests =
        List.of(get("/await?file=go"), get("/await?file=go"), get("/await?file=go"));
    await(() -> metric("busy") == 2 && metric("queued") == 1);
    List<ProcessHandle> workers = service.children().toList();

    service.destroy();
    if (workersToo) {
      workers.forEach(ProcessHandle::destroy);
    }
    awaitLog("Commencing graceful shutdown");
    Thread.sleep(3500); // longer than a child that is no worker outlives its parent's exit
    Files.createFile(home.resolve("go"));

    for (CompletableFuture<HttpResponse<String>> request : requests) {
      assertThat(request.get().body()).isEqualTo("found go");
    }
    assertThat(service.waitFor()).isEqualTo(143);
    assertThat(workers).hasSize(2).noneMatch(ProcessHandle::isAlive);
    assertThat(read("service.log").lines().filter(line -> line.endsWith("found go"))).hasSize(3);
    assertThat(read("console")).doesNotContain("WARN", "ERROR");
    assertThat(fixture.libraryFiles()).isEmpty();
  }

  private CompletableFuture<HttpResponse<String>> get(String path) throws IOException {
    URI address = URI.create("http://127.0.0.1:" + Integer.parseInt(read("port")) + path);
    return client.sendAsync(
        HttpRequest.newBuilder(address).build(), HttpResponse.BodyHandlers.ofString());
  }

  private int metric(String name) throws Exception {
    String body = get("/actuator/metrics/pool." + name).get().body();
    return Integer.parseInt(body.replaceFirst(".*\"value\":(\\d+).*", "$1"));
  }

  private void awaitLog(String text) throws Exception {
    await(() -> read("service.log").contains(text));
  }

  private void await(Callable<Boolean> condition) throws Exception {
    long start = System.nanoTime();
    while (!condition.call()) {
      assertThat(service.isAlive() && System.nanoTime() - start < TimeUnit.SECONDS.toNanos(90))
          .as("the awaited state may still come, after: %s", read("console"))
          .isTrue();
      Thread.sleep(50);
    }
  }

  private String read(String name) throws IOException {
    return Files.exists(home.resolve(name)) ? Files.readString(home.resolve(name)) : "";
  }
}
