package dev.ppl.examples;

import dev.ppl.Exit;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.SignalException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** The program behind {@code ./demo}: picks an example, and turns its failure into one line. */
public final class Demo {
  private static final int FAILED = 1;
  private static final int BAD_USAGE = 2;

  private static final String HELP =
      """
      Usage: ./demo [NAME] [OPTION]...

        ep        NASA's NAS EP benchmark over shared memory, against one JVM (the default)
                    --class S|W|A  --processes N  --rounds N
        ep-pool   NAS EP as one reduce on a pool; --kill kills a worker midway
                    --class S|W|A  --processes N  --kill
        cg        NASA's NAS CG benchmark on a team, against as many threads
                    --class S|W|A  --processes N  --rounds N
        squares   the README's team of four JVMs
        matrix    a matrix product whose JVMs help themselves to rows
                    --size N  --processes N
        heat      a Jacobi heat solver that meets at a barrier each sweep
                    --size N  --sweeps N  --processes N
        rescue    a child dies, and its parent's handler lowers the quorum
        search    a parallel search that an event calls off
                    --secret N  --processes N
        words     a pipeline over mailboxes that counts the words of a file
                    FILE  --encoding NAME  --top N
        queens    N queens, on a work queue whose items make more items
                    --size N  --processes N
        native    a C function that is not thread-safe, on threads, an actor and a pool
                    --processes N
        files     a map over a folder, in which one damaged file crashes its worker
                    --files N  --processes N
        cache     a service; start it twice, and the two share a cache and a leader lock
                    --seconds N

      --processes is by default the number of cores, and at least 2.
      Exit status: 0 success, 1 failure or a wrong answer, 2 bad arguments.
      """;

  private Demo() {}

  public static void main(String[] args) throws Exception {
    List<String> words = List.of(args);
    if (words.contains("--help") || words.contains("-h")) {
      System.out.print(HELP);
      return;
    }
    boolean named = args.length > 0 && !args[0].startsWith("-");
    try {
      run(named ? args[0] : "ep", Arrays.copyOfRange(args, named ? 1 : 0, args.length));
    } catch (Options.BadUsage e) {
      exit(BAD_USAGE, e.getMessage() + "; see ./demo --help");
    } catch (SignalException e) {
      exit(FAILED, e.signal().parameter() instanceof Exit exit ? died(exit) : e.getMessage());
    } catch (Verdict.Mismatch | PplException | IOException | ExecutionException e) {
      exit(FAILED, e.getMessage());
    }
  }

  private static void run(String name, String[] args) throws Exception {
    switch (name) {
      case "ep" -> SharedEp.main(args);
      case "ep-pool" -> PooledEp.main(args);
      case "cg" -> TeamCg.main(args);
      case "squares" -> Squares.main(Options.none(args));
      case "matrix" -> MatrixProduct.main(args);
      case "heat" -> Heat.main(args);
      case "rescue" -> Rescue.main(Options.none(args));
      case "search" -> Search.main(args);
      case "words" -> WordCount.main(args);
      case "queens" -> Queens.main(args);
      case "native" -> NativeCalls.main(args);
      case "files" -> FileTitles.main(args);
      case "cache" -> CacheService.main(args);
      default -> throw new Options.BadUsage("there is no example \"" + name + "\"");
    }
  }

  private static String died(Exit exit) {
    return "worker " + exit.index() + " (pid " + exit.pid() + ") died: " + exit.cause();
  }

  private static void exit(int status, @Nullable String message) {
    // A message may quote the user's text, which must not drive the terminal.
    System.err.println("demo: " + String.valueOf(message).replaceAll("\\p{Cc}", "?"));
    Ppl.terminateWithChildren();
    System.exit(status);
  }
}
