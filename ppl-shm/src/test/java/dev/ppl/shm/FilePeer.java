package dev.ppl.shm;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.ppl.shm.Platform.Access;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.LogManager;

/** Another JVM, which opens a file and answers one line for each command. */
final class FilePeer implements AutoCloseable {
  private static final long CHILD_SECONDS = 120;

  final Process process;
  private final BufferedReader answers;
  private final PrintStream commands;

  FilePeer(String platform, Path file) throws IOException {
    this(List.of(java(), "-Dppl.platform=" + platform), file);
  }

  /** Starts one with a command that ends in {@code java} and its options. */
  FilePeer(List<String> launcher, Path file) throws IOException {
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"));
    command.addAll(List.of("--enable-native-access=ALL-UNNAMED", "-cp"));
    command.addAll(List.of(System.getProperty("java.class.path"), FilePeer.class.getName()));
    command.add(file.toString());
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    answers = process.inputReader(UTF_8);
    commands = new PrintStream(process.getOutputStream(), true, UTF_8);
  }

  static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  void tell(String command) {
    commands.println(command);
  }

  String answer() throws IOException {
    return answers.readLine();
  }

  String ask(String command) throws IOException {
    tell(command);
    return answer();
  }

  /** Ends its input, and returns all that it prints until it exits. */
  List<String> finish() {
    commands.close();
    return answers.lines().toList();
  }

  static void signal(String name, long pid) throws IOException, InterruptedException {
    new ProcessBuilder("sh", "-c", "kill -" + name + " " + pid).start().waitFor();
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly().onExit().join();
  }

  public static void main(String[] args) throws Exception {
    Path path = Path.of(args[0]);
    Platform platform = Platforms.current();
    platform.ensurePrivateFolder(path.getParent());
    SharedFile file = platform.open(path, Access.CREATE_PRIVATE);
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] words = (line + " 0").split(" ", -1);
      System.out.println(obey(words[0], Long.parseLong(words[1]), file, path));
    }
  }

  private static Object obey(String command, long number, SharedFile file, Path path)
      throws Exception {
    return switch (command) {
      case "name" -> Platforms.current().name();
      case "pid" -> ProcessHandle.current().pid();
      case "lock-admission" -> file.tryLockAdmission();
      case "lock-liveness" -> file.tryLockLiveness(number);
      case "fork" -> Forks.fork(CHILD_SECONDS);
      case "fork-and-reap" -> Forks.forkAndReap();
      case "lock-among-forks" -> lockAmongForks(file, path, (int) number);
      case "unlock-on-full-heap" -> unlockOnFullHeap(file, number == 1);
      case "unlock-at-end-of-stack" -> {
        file.unlockLiveness(64); // Linked with room to spare.
        yield unlockAtEndOfStack(file, 128);
      }
      case "unmap-on-full-heap" -> unmapOnFullHeap(file, path);
      case "is-live" -> file.isLivenessLocked(number, 1);
      case "is-live-to-another" ->
          Platforms.current().open(path, Access.READ).isLivenessLocked(number, 1);
      case "read" -> Files.readAllBytes(path).length > 0;
      case "get" -> file.map(file.size()).getLong(number);
      case "probe" -> countLockedProbes(file, number);
      case "reserve" -> reserve(file, number);
      case "touch" -> fillFileSystemAndTouch(file, path);
      case "echo" -> echo(file.map(file.size()), (int) number);

      case "warn" -> warnNowAndAtExit();
      default -> throw new IllegalArgumentException(command);
    };
  }

  static int countLockedProbes(SharedFile file, long probes) throws IOException {
    int lockedProbes = 0;
    for (int i = 0; i < probes; i++) {
      lockedProbes += file.isLivenessLocked(0, 4) ? 1 : 0;
    }
    return lockedProbes;
  }

  /**
   * Takes and releases locks while another thread forks, and ends up with some liveness locks.
   * Returns how often a lock outlived its release.
   */
  private static int lockAmongForks(SharedFile file, Path path, int forks) throws Exception {
    Thread forker =
        new Thread(
            () -> {
              for (int i = 0; i < forks; i++) {
                Forks.fork(CHILD_SECONDS);
                LockSupport.parkNanos(500_000);
              }
            });
    int stuck = 0;
    try (SharedFile prober = Platforms.current().open(path, Access.READ)) {
      forker.start();
      for (int round = 0; forker.isAlive(); round++) {
        boolean taken = file.tryLockLiveness(0) && file.tryLockAdmission();
        file.unlockAdmission();
        file.unlockLiveness(0);
        stuck += !taken || prober.isLivenessLocked(0, 1) ? 1 : 0;
        file.tryLockLiveness((1L + round % 100) * SharedFile.LIVENESS_RECORD_LENGTH);
      }
    }
    return stuck;
  }

  /**
   * Has a mapping collected while the heap is full, and tells whether the JDK's thread survived.
   */
  private static boolean unmapOnFullHeap(SharedFile file, Path path) throws Exception {
    file.reserve(0, 4096);
    Region region = file.map(4096);
    // Dropping the region would free enough heap to hide the fault in most runs.
    Object[] buffer = new Object[1];
    try (FileChannel channel = FileChannel.open(path)) {
      buffer[0] = channel.map(FileChannel.MapMode.READ_ONLY, 0, 4096);
    }
    Thread handler =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().equals("Reference Handler"))
            .findAny()
            .orElseThrow();
    handler.join(1);
    Ballast.fillHeap();
    buffer[0] = null;
    for (int i = 0; i < 3; i++) {
      Ballast.fillHeap();
      handler.join(50);
    }
    Ballast.dropAll();
    return region.getLong(0) == 0 && handler.isAlive();
  }

  private static boolean unlockOnFullHeap(SharedFile file, boolean byClosing) throws IOException {
    Ballast.fillHeap();
    try {
      if (byClosing) {
        file.close();
      } else {
        file.unlockAdmission();
        file.unlockLiveness(4096);
      }
      return true;
    } finally {
      Ballast.dropAll();
    }
  }

  /** Recurses until the stack overflows, and tries at every depth on the way up. */
  @SuppressWarnings("InfiniteRecursion") // the overflow is the point
  private static boolean unlockAtEndOfStack(SharedFile file, long offset) throws IOException {
    try {
      return unlockAtEndOfStack(file, offset);
    } catch (StackOverflowError tooDeep) {
      file.unlockLiveness(offset);
      return true;
    }
  }

  private static String reserve(SharedFile file, long length) throws IOException {
    try {
      file.reserve(0, length);
      return "size " + file.size();
    } catch (NoSpaceException full) {
      return "wanted " + full.wanted() + ", size " + file.size();
    }
  }

  private static long fillFileSystemAndTouch(SharedFile file, Path path) throws IOException {
    Path ballast = path.resolveSibling("ballast");
    Files.write(ballast, new byte[(int) Files.getFileStore(path).getUsableSpace()]);
    file.map(file.size()).fill(0, file.size(), (byte) 1);
    return Files.getFileStore(path).getUsableSpace();
  }

  /** Follows each odd value of the first int with the next even one. */
  private static int echo(Region region, int rounds) {
    for (int turn = 1; turn < 2 * rounds; turn += 2) {
      sleepUntil(region, turn);
      region.setIntVolatile(0, turn + 1);
      region.wake(0, 1);
    }
    return rounds;
  }

  static void sleepUntil(Region region, int wanted) {
    for (int seen = region.getIntVolatile(0); seen != wanted; seen = region.getIntVolatile(0)) {
      region.sleep(0, seen, 1, Long.MAX_VALUE);
    }
  }

  private static String warnNowAndAtExit() {
    Log.debug("hidden");
    Log.warn("while running");
    // Removing the handlers is what the JDK's own hook does, before or after this one.
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  LogManager.getLogManager().reset();
                  Log.warn("while exiting");
                }));
    return "warned";
  }
}
