package dev.ppl.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.WorkerLocal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** What workers log arrives at the Logback appenders of their pool's JVM. */
@Tag("slow")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ForwardedLogsTest {
  private static final String NAME = "forwarded";

  private final Logger logger = (Logger) LoggerFactory.getLogger(NAME);
  private final BlockingQueue<ILoggingEvent> events = new LinkedBlockingQueue<>();
  private final List<String> output = new CopyOnWriteArrayList<>();
  private Application application;
  private ProcessPool pool;

  @BeforeAll
  void start(@TempDir Path folder) {
    AppenderBase<ILoggingEvent> appender =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            event.prepareForDeferredProcessing();
            events.add(event);
          }
        };
    appender.setName(NAME);
    appender.start();
    logger.addAppender(appender);
    logger.setAdditive(false);
    application = Ppl.open(ApplicationOptions.defaults().directory(folder));
    pool = application.createPool(1, options());
  }

  @BeforeEach
  void resetTheLevel() {
    logger.setLevel(Level.INFO);
  }

  @AfterEach
  void nothingElseWasLoggedOrPrinted() {
    assertThat(events).isEmpty();
    assertThat(output).isEmpty();
  }

  @AfterAll
  void stop() {
    pool.close();
    application.close();
  }

  @Test
  void eachLoggingApiIsForwardedWithItsLevelAndException() throws Exception {
    pool.run(
            () -> {
              log().info("slf4j {} {}", 1, "{}");
              System.getLogger(NAME).log(System.Logger.Level.WARNING, "system {0}", 2);
              java.util.logging.Logger.getLogger(NAME).severe("jul");
              log()
                  .error(
                      "failed {}", 3, new IOException("outer", new IllegalStateException("inner")));
            })
        .get();

    List<ILoggingEvent> logged = take(4);
    assertThat(logged)
        .extracting(ILoggingEvent::getLevel, ILoggingEvent::getFormattedMessage)
        .containsExactly(
            tuple(Level.INFO, "slf4j 1 {}"),
            tuple(Level.WARN, "system 2"),
            tuple(Level.ERROR, "jul"),
            tuple(Level.ERROR, "failed 3"));
    assertThat(ThrowableProxyUtil.asString(logged.get(3).getThrowableProxy()))
        .startsWith("java.io.IOException: outer")
        .contains("ForwardedLogsTest.lambda", "IllegalStateException: inner");
  }

  @Test
  void aRecordHasTheSubmittersMdcAndTheWorkersIndexButNothingOfAnEarlierTask() throws Exception {
    String worker = Integer.toString(pool.workers().get(0).index());
    try (MDC.MDCCloseable unused = MDC.putCloseable("request", "42")) {
      pool.run(
              () -> {
                MDC.put("page", "7");
                log().info("task");
              })
          .get();
      pool.loop(0, 1).forEach(i -> log().info("loop"));
    }
    pool.run(() -> log().info("later")).get();

    assertThat(take(3))
        .extracting(ILoggingEvent::getMDCPropertyMap)
        .containsExactly(
            Map.of("ppl.worker", worker, "request", "42", "page", "7"),
            Map.of("ppl.worker", worker, "request", "42"),
            Map.of("ppl.worker", worker));
  }

  @Test
  void theWorkerFollowsTheParentsLevelsAsTheyChange() throws Exception {
    assertThat(pool.call(() -> log().isDebugEnabled()).get()).isFalse();
    pool.run(() -> System.getLogger(NAME).log(System.Logger.Level.DEBUG, "hidden")).get();

    logger.setLevel(Level.DEBUG);
    Thread.sleep(10); // a worker asks at most once a millisecond
    pool.run(() -> log().debug("shown")).get();

    assertThat(take(1)).extracting(ILoggingEvent::getFormattedMessage).containsExactly("shown");
  }

  @Test
  void aFloodAndAHugeRecordArriveWholeAndInOrder() throws Exception {
    pool.run(
            () -> {
              log().info("é€".repeat(500_000));
              for (int i = 0; i < 5000; i++) {
                log().info("{}", i);
              }
            })
        .get();

    assertThat(events.take().getFormattedMessage()).isEqualTo("é€".repeat(500_000));
    assertThat(take(5000).stream().map(event -> Integer.valueOf(event.getMessage())).toList())
        .isEqualTo(IntStream.range(0, 5000).boxed().toList());
  }

  @Test
  void anExceptionThatCannotCrossKeepsItsText() throws Exception {
    pool.run(() -> log().warn("odd", new Unsendable())).get();

    assertThat(ThrowableProxyUtil.asString(events.take().getThrowableProxy()))
        .contains("Unsendable: its own words", "ForwardedLogsTest.lambda")
        .doesNotContain("the task threw");
  }

  @Test
  void theLastRecordBeforeADeathArrives() throws Exception {
    CompletableFuture<Void> dying =
        pool.run(
            () -> {
              log().error("last words");
              Runtime.getRuntime().halt(1);
            });

    assertThat(events.take().getMessage()).isEqualTo("last words");
    assertThat(dying).failsWithin(1, TimeUnit.MINUTES);
    pool.ready().get();
  }

  @Test
  void theInitializerAndAWorkerLocalsCloseAreForwardedBeforeCloseReturns() throws Exception {
    try (ProcessPool own =
        application.createPool(1, options().initializer(() -> log().info("starting")))) {
      WorkerLocal<AutoCloseable> local = own.workerLocal(() -> () -> log().info("closing"));
      own.run(local::get).get();
    }

    assertThat(events).extracting(ILoggingEvent::getMessage).containsExactly("starting", "closing");
    events.clear();
  }

  @Test
  void aWorkerWhoseSlf4jCannotBeTakenOverSaysSo(@TempDir Path folder) throws Exception {
    Path manifest =
        Files.writeString(
            folder.resolve("manifest"), "Premain-Class: " + Agent.class.getName() + "\n");
    ProjectFixture.tool(
        "jar", "--create", "--file", folder.resolve("agent.jar"), "--manifest", manifest);
    SpawnOptions withAgent =
        options().spawn().jvmOptions("-javaagent:" + folder.resolve("agent.jar"));
    Logger library = (Logger) LoggerFactory.getLogger("dev.ppl");
    library.addAppender(logger.getAppender(NAME));
    try (ProcessPool own = application.createPool(1, options().spawn(withAgent))) {
      own.ready().get();

      assertThat(events.take().getMessage()).contains("cannot forward", "2.0.9");
    } finally {
      library.detachAppender(NAME);
    }
  }

  private PoolOptions options() {
    return PoolOptions.defaults()
        .spawn(
            SpawnOptions.defaults()
                .jvmOptions("-XX:TieredStopAtLevel=1", "--enable-native-access=ALL-UNNAMED"))
        .forwardLogs()
        .onOutput((worker, line) -> output.add(line));
  }

  private List<ILoggingEvent> take(int count) throws InterruptedException {
    List<ILoggingEvent> taken = new ArrayList<>();
    while (taken.size() < count) {
      taken.add(events.take());
    }
    return taken;
  }

  private static org.slf4j.Logger log() {
    return LoggerFactory.getLogger(NAME);
  }

  @SuppressWarnings({"serial", "UnusedVariable"}) // it is meant not to be serializable
  private static final class Unsendable extends Exception {
    final Thread thread = Thread.currentThread();

    Unsendable() {
      super("its own words");
    }
  }

  /** Uses SLF4J before the worker can. */
  public static final class Agent {
    private Agent() {}

    public static void premain(String arguments) {
      LoggerFactory.getILoggerFactory();
    }
  }
}
