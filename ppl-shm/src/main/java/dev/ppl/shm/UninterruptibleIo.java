package dev.ppl.shm;

import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Runs {@code FileChannel} operations on helper threads that nobody interrupts. Interrupting a
 * thread in such an operation closes the channel, which would drop the file's locks.
 */
final class UninterruptibleIo {
  private static final ExecutorService THREADS =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          1,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          // An idle thread that meets a full heap has lost nothing, so it ends without a message.
          work -> Daemons.create("ppl-file", new Restarter(work, 1)));

  private UninterruptibleIo() {}

  static <T> T call(Callable<T> operation) throws IOException {
    Future<T> result = THREADS.submit(operation);
    try {
      return Uninterruptibly.call(result::get);
    } catch (ExecutionException failed) {
      if (failed.getCause() instanceof IOException failure) {
        throw failure;
      }
      if (failed.getCause() instanceof Error error) {
        throw error;
      }
      throw new IOException(failed.getCause());
    }
  }
}
