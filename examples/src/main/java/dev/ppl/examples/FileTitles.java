package dev.ppl.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Memory;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import dev.ppl.MapOptions;
import dev.ppl.PoolOptions;
import dev.ppl.Ppl;
import dev.ppl.ProcessPool;
import dev.ppl.Result;
import dev.ppl.SpawnOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Maps a native reader over the files of a folder. One file is damaged and crashes the reader, and
 * with it a worker. That costs only this file.
 *
 * <p>The program makes the folder itself. Each file starts with the offset of its title, which the
 * reader trusts, as many C parsers do.
 */
public final class FileTitles {
  /** Far outside any process's memory. */
  private static final long DAMAGED_OFFSET = 1L << 54;

  private FileTitles() {}

  public static void main(String[] args) throws IOException {
    Options options = new Options(args);
    int count = options.number("--files", 1000, 1, 100_000);
    int processes = options.processes();
    options.end();

    Path scratch = Files.createTempDirectory("titles");
    try {
      Path folder = Files.createDirectory(scratch.resolve("documents"));
      Path damaged = writeDocuments(folder, count);
      List<Result<Path, String>> results = readTitles(folder, count, processes, scratch);
      report(results, damaged);
    } finally {
      delete(scratch);
    }
  }

  private static List<Result<Path, String>> readTitles(
      Path folder, int count, int processes, Path scratch) throws IOException {
    SpawnOptions quietCrash =
        SpawnOptions.defaults()
            .output(scratch.resolve("workers.log"))
            .jvmOptions(
                "-XX:ErrorFile=" + scratch.resolve("hs_err_pid%p.log"),
                "-XX:-CreateCoredumpOnCrash");
    try (ProcessPool pool = Ppl.createPool(processes, PoolOptions.defaults().spawn(quietCrash));
        ProgressBar bar = new ProgressBar(count);
        Stream<Path> files = Files.list(folder)) {
      return pool.tryMap(files, MapOptions.defaults().onProgress(bar::show), FileTitles::readTitle)
          .toList();
    }
  }

  private static String readTitle(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    try (Memory document = new Memory(bytes.length)) {
      document.write(0, bytes, 0, bytes.length);
      long offset = ByteBuffer.wrap(bytes).getLong();
      Pointer title = new Pointer(Pointer.nativeValue(document) + offset);
      int length =
          NativeLibrary.getInstance(Platform.C_LIBRARY_NAME)
              .getFunction("strlen")
              .invokeInt(new Object[] {title});
      return new String(title.getByteArray(0, length), UTF_8);
    }
  }

  private static void report(List<Result<Path, String>> results, Path damaged) {
    int read = 0;
    boolean agrees = true;
    for (Result<Path, String> result : results) {
      Throwable failure = result.failure();
      if (failure == null) {
        read++;
        agrees &= titleOf(result.item()).equals(result.value());
      } else {
        // The crash log that the message goes on to name is deleted with the folder.
        Verdict.print(
            "%s: %s",
            result.item().getFileName(),
            String.valueOf(failure.getMessage()).replaceFirst("; see .*", ""));
        agrees &= result.item().equals(damaged);
      }
    }
    Verdict.print("read the titles of %d of %d files", read, results.size());
    Verdict.agrees(agrees, "the titles that were written");
  }

  /** Writes the files, and returns the one that is damaged. */
  private static Path writeDocuments(Path folder, int count) throws IOException {
    Path damaged = folder.resolve(count / 2 + ".doc");
    for (int number = 0; number < count; number++) {
      Path file = folder.resolve(number + ".doc");
      byte[] title = (titleOf(file) + "\0").getBytes(UTF_8);
      long offset = file.equals(damaged) ? DAMAGED_OFFSET : Long.BYTES;
      Files.write(
          file, ByteBuffer.allocate(Long.BYTES + title.length).putLong(offset).put(title).array());
    }
    return damaged;
  }

  private static String titleOf(Path file) {
    return "The story of " + file.getFileName();
  }

  private static void delete(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
