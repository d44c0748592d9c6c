package dev.ppl.core.process;

import dev.ppl.Application;
import dev.ppl.ApplicationOptions;
import dev.ppl.Exit;
import dev.ppl.Job;
import dev.ppl.MemoryOptions;
import dev.ppl.Participant;
import dev.ppl.Ppl;
import dev.ppl.PplException;
import dev.ppl.ProcessPool;
import dev.ppl.SpawnOptions;
import dev.ppl.core.testing.Await;
import dev.ppl.shm.AfterHooks;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/**
 * A program that follows a script: its name, then steps. A child's script stands in parentheses
 * after the step that spawns it. Every line that it prints starts with its name.
 */
public final class ScriptedProgram {
  private final Deque<String> script;
  private final String name;
  private final List<Participant> children = new ArrayList<>();

  private ScriptedProgram(Deque<String> script) {
    this.script = script;
    name = script.remove();
  }

  public static void main(String[] args) throws Exception {
    ScriptedProgram program = new ScriptedProgram(new ArrayDeque<>(List.of(args)));
    program.say("pid " + ProcessHandle.current().pid());
    program.performAll();
  }

  private void performAll() throws Exception {
    while (!script.isEmpty()) {
      try {
        perform(script.remove());
      } catch (PplException e) {
        say("failed " + e.status() + " " + e.getMessage());
      } catch (IllegalArgumentException e) {
        say("refused " + e.getMessage());
      }
    }
  }

  private void perform(String step) throws Exception {
    switch (step) {
      case "say" -> say(script.remove());
      case "index" -> say("index " + Ppl.index());
      case "sleep" -> sleep();
      case "loop" -> loop();
      case "await" -> awaitFile(cue(script.remove()));
      case "cue-at-exit" ->
          Runtime.getRuntime().addShutdownHook(new Thread(cue("exiting").toFile()::mkdir));
      case "exit" -> System.exit(Integer.parseInt(script.remove()));
      case "throw" -> throw new IllegalStateException("thrown by " + name);
      case "block-hook" -> Runtime.getRuntime().addShutdownHook(new Thread(this::blockExit));
      case "watch-exit" -> AfterHooks.add(this::awaitNoNative);
      case "hook" -> addHook(later());
      case "after-exit" -> AfterHooks.add(later());
      case "deny-after-hooks" -> takeEverySystemHookSlot();
      case "open" ->
          say("created " + Ppl.open(ApplicationOptions.named(script.remove())).created());
      case "mailbox" -> Ppl.createMailbox("mailbox", 64).send(new byte[] {7});
      case "section" -> Ppl.createSharedMemory("section", 8).setLong(0, 7);
      case "global" ->
          Ppl.createSharedMemory("global", 8, MemoryOptions.defaults().global()).setLong(0, 7);
      case "await-children" -> Await.until(() -> Child.running().isEmpty());
      case "trace" -> System.setProperty("ppl.trace", cue("trace.json").toString());
      case "trigger" -> Ppl.createEvent(script.remove()).trigger();
      case "fill-heap" -> FullHeap.until(cue("full").toFile(), cue(script.remove()).toFile());

      case "await-threads" -> awaitThreadsInKernel();
      case "terminate" -> Ppl.terminate();
      case "terminate-all" -> Ppl.terminateWithChildren();
      case "join" -> Ppl.initialize(ApplicationOptions.named(script.remove()));
      case "form" -> Ppl.initialize(ApplicationOptions.named(script.remove()).formOnly());
      case "seize" -> Ppl.createSpinLock("lock").seize();
      case "stop" -> Ppl.stop(Integer.parseInt(script.remove()));
      case "spawn" -> children.addAll(Ppl.spawn(1, child()));
      case "detach" -> children.addAll(Ppl.spawn(1, child().detached()));
      case "debug" -> children.addAll(Ppl.spawn(1, child().debug()));
      case "spawn-self" -> children.addAll(Ppl.spawn(1));
      case "spawn-elsewhere" -> spawnElsewhere();
      case "watch" -> say("watching " + children.get(0).onExit().isDone());
      case "reap" -> say("saw " + describe(children.remove(0).waitFor()));
      case "execute" -> execute();
      case "flood" -> flood();
      case "busy-pool" -> busyPool();
      default -> throw new AssertionError("unknown step " + step);
    }
  }

  static String describe(Exit exit) {
    return exit.cause() + (exit.status().isPresent() ? " " + exit.status().getAsInt() : "");
  }

  private static Path cue(String name) {
    return Path.of(System.getProperty("ppl.dir")).resolveSibling(name);
  }

  private SpawnOptions child() {
    return SpawnOptions.defaults().args(nested().toArray(new String[0]));
  }

  /** Takes the steps in parentheses, for another thread to perform under the same name. */
  private Job later() {
    Deque<String> steps = new ArrayDeque<>(nested());
    steps.addFirst(name);
    return new ScriptedProgram(steps)::performAll;
  }

  /** Adds a hook whose steps begin once the library's own hook has ended. */
  private static void addHook(Job steps) {
    Job hook =
        () -> {
          Await.until(ScriptedProgram::haveAllHooksStarted);
          for (Thread thread : Thread.getAllStackTraces().keySet()) {
            if (thread.getName().equals("ppl-exit") && !thread.isDaemon()) {
              thread.join();
            }
          }
          System.out.print("hook of " + ProcessHandle.current().pid() + " is alone\n");
          steps.run();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(hook));
  }

  /** The JDK starts every hook before it joins the first. */
  private static boolean haveAllHooksStarted() {
    for (StackTraceElement[] stack : Thread.getAllStackTraces().values()) {
      for (int i = 1; i < stack.length; i++) {
        if (stack[i].getClassName().equals("java.lang.ApplicationShutdownHooks")
            && stack[i - 1].getMethodName().equals("join")) {
          return true;
        }
      }
    }
    return false;
  }

  private static void takeEverySystemHookSlot() {
    boolean added;
    do {
      added = AfterHooks.add(() -> {});
    } while (added);
  }

  private List<String> nested() {
    List<String> steps = new ArrayList<>();
    int depth = 0;
    do {
      String word = script.remove();
      depth += word.equals("(") ? 1 : word.equals(")") ? -1 : 0;
      steps.add(word);
    } while (depth > 0);
    return steps.subList(1, steps.size() - 1);
  }

  private void spawnElsewhere() throws InterruptedException {
    try (Application other = Ppl.open(ApplicationOptions.defaults().maxSpawnDepth(1))) {
      other.spawn(1, child());
    }
  }

  private void execute() throws Exception {
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("java.home") + "/bin/java");
    command.add("-Dppl.dir=" + System.getProperty("ppl.dir"));
    command.addAll(
        List.of("-cp", System.getProperty("java.class.path"), ScriptedProgram.class.getName()));
    command.addAll(nested());
    new ProcessBuilder(command).inheritIO().start().waitFor();
  }

  private void flood() throws Exception {
    byte[] block = new byte[10_000_000];
    System.out.write(block);
    System.err.write(block);
    Process holder = new ProcessBuilder("sleep", "100").inheritIO().start();
    System.out.println("\nholder pid " + holder.pid());
  }

  private void busyPool() {
    ProcessPool pool = Ppl.createPool(1);
    for (int i = 0; i < 3; i++) {
      var unused = pool.submit(() -> main(new String[] {"worker", "sleep"}));
    }
  }

  private static long threadsInKernel() {
    return Thread.getAllStackTraces().values().stream()
        .filter(stack -> stack.length > 0 && stack[0].isNativeMethod())
        .filter(stack -> stack[0].getClassName().matches("(dev\\.ppl|com\\.sun\\.jna)\\..*"))
        .count();
  }

  /** Waits until the notification dispatcher, the watcher and the parent watchdog all block. */
  private static void awaitThreadsInKernel() throws InterruptedException {
    while (threadsInKernel() < 3) {
      Thread.sleep(5);
    }
  }

  private void awaitNoNative() {
    while (threadsInKernel() > 0) {
      LockSupport.parkNanos(1_000_000);
    }
    say("left native code");
  }

  private void blockExit() {
    say("blocking");
    while (true) {
      try {
        new CountDownLatch(1).await();
      } catch (InterruptedException ignored) {
        // A hook that nothing ends.
      }
    }
  }

  private void sleep() throws InterruptedException {
    say("ready");
    Thread.sleep(100_000);
  }

  private void loop() {
    say("ready");
    long start = System.nanoTime();
    while (System.nanoTime() - start < 100_000_000_000L) {
      Thread.onSpinWait();
    }
  }

  private void awaitFile(Path file) throws InterruptedException {
    say("ready");
    while (!Files.exists(file)) {
      Thread.sleep(5);
    }
  }

  private void say(String text) {
    System.out.print(name + " " + text + "\n");
  }
}
