package dev.ppl.core.trace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ppl.core.testing.Await;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TraceFlusherTest {
  private final AtomicInteger failures = new AtomicInteger();
  private Path json;
  private TraceBuffer buffer;
  private TraceFlusher flusher;
  private Thread thread;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    json = Files.writeString(directory.resolve("trace.json"), TraceJson.empty(1, "test"));
    Path path = directory.resolve("buffer");
    TraceBuffer.create(Platforms.current(), path, 100, 1, "test", json);
    SharedFile real = Platforms.current().open(path, Platform.Access.WRITE);
    SharedFile failing =
        proxy(
            SharedFile.class,
            (self, method, arguments) -> {
              if (method.getName().equals("unlockAdmission") && failures.getAndDecrement() > 0) {
                throw new UnprintableError();
              }
              return method.invoke(real, arguments);
            });
    buffer = TraceBuffer.open(proxy(Platform.class, (self, method, arguments) -> failing), path);
    flusher = new TraceFlusher(buffer);
    thread = new Thread(flusher);
    thread.setDaemon(true);
  }

  private static <T> T proxy(Class<T> type, InvocationHandler handler) {
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  @AfterEach
  void stop() throws InterruptedException {
    flusher.close();
    thread.join();
  }

  private void recordAndAwait(String name) throws Exception {
    buffer.append(RecordType.TRIGGER, 0, buffer.addText(name), 0, 0);
    Await.until(() -> !thread.isAlive() || Files.readString(json).contains(name));
    assertThat(json).content().containsOnlyOnce(name);
  }

  @Test
  void interruptedThreadStillSleepsBetweenFlushes() throws Exception {
    thread.start();
    thread.interrupt();
    recordAndAwait("first");
    recordAndAwait("second");
    // The JVM counts each park, also one that returns at once. A spinning thread makes thousands.
    assertThat(ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId()).getWaitedCount())
        .isLessThan(1000);
  }

  @Test
  void threadOutlivesAnErrorEvenIfItCannotBeLogged() throws Exception {
    failures.set(1);
    thread.start();
    recordAndAwait("first");
    recordAndAwait("second");
  }

  private static final class UnprintableError extends Error {
    private static final long serialVersionUID = 1;

    @Override
    public String getMessage() {
      throw new OutOfMemoryError("while logging");
    }
  }
}
