package service;

import com.sun.jna.NativeLibrary;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.context.WebServerPortFileWriter;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** A web service that does its work in a pool. */
@SpringBootApplication
public class Service {
  private static final Logger LOG = LoggerFactory.getLogger(Service.class);

  public static void main(String[] args) {
    SpringApplication application = new SpringApplication(Service.class);
    application.addListeners(new WebServerPortFileWriter("port"));
    application.run(args);
  }

  /** Spring closes it once the web server has answered its requests. */
  @Bean
  ProcessPool pool() throws InterruptedException, ExecutionException {
    PoolOptions options =
        PoolOptions.defaults()
            .spawn(SpawnOptions.defaults().jvmOptions("-Xmx64m", "-XX:-CreateCoredumpOnCrash"))
            .startTimeout(Duration.ofMinutes(1))
            .maxQueued(100)
            .forwardLogs();
    ProcessPool pool = Ppl.createPool(2, options);
    pool.ready().get();
    return pool;
  }

  @Bean
  MeterBinder poolMetrics(ProcessPool pool) {
    return registry -> {
      Gauge.builder("pool.workers", pool, p -> p.read().workers()).register(registry);
      Gauge.builder("pool.busy", pool, p -> p.read().busy()).register(registry);
      Gauge.builder("pool.queued", pool, p -> p.read().queued()).register(registry);
      FunctionCounter.builder("pool.failed", pool, p -> p.read().failed()).register(registry);
      FunctionCounter.builder("pool.restarts", pool, p -> p.read().restarts()).register(registry);
    };
  }

  @RestController
  static class Endpoints {
    private final ProcessPool pool;

    Endpoints(ProcessPool pool) {
      this.pool = pool;
    }

    @GetMapping("/length")
    CompletableFuture<Long> length(@RequestParam String text) {
      try (MDC.MDCCloseable unused = MDC.putCloseable("request", text)) {
        return pool.call(
            () -> {
              LOG.debug("measuring {}", text);
              LOG.trace("below the service's level");
              return strlen(text);
            });
      }
    }

    @GetMapping("/crash")
    long crash() throws InterruptedException, ExecutionException {
      return pool.call(() -> strlen(8L)).get();
    }

    /** Holds a worker until a file appears. */
    @GetMapping("/await")
    String await(@RequestParam String file) throws InterruptedException, ExecutionException {
      return pool.call(
              () -> {
                LOG.info("waiting for {}", file);
                while (!Files.exists(Path.of(file))) {
                  Thread.sleep(10);
                }
                LOG.info("found {}", file);
                return "found " + file;
              })
          .get();
    }

    @ExceptionHandler
    ResponseEntity<String> failed(PplException failure) {
      return ResponseEntity.internalServerError().body(failure.getMessage());
    }

    private static long strlen(Object argument) {
      return NativeLibrary.getInstance("c")
          .getFunction("strlen")
          .invokeLong(new Object[] {argument});
    }
  }
}
