package dev.ppl.core.process;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;

/** Gives two copies different scripts without calling the library: the first is the quick one. */
public final class ScriptChooser {
  private ScriptChooser() {}

  public static void main(String[] args) throws Exception {
    if (!new File(args[0], "first").createNewFile()) {
      ScriptedProgram.main(("slow await go " + args[1]).split(" "));
      return;
    }
    Thread caller = Thread.currentThread();
    Thread observer = new Thread(() -> noteCall(caller, new File(args[0], "called")));
    observer.setDaemon(true);
    observer.start();
    ScriptedProgram.main(new String[] {"quick", "index"});
  }

  /** Tells whether the quick copy has been seen blocked in its first call. */
  static boolean hasCalled(Path folder) {
    return Files.exists(folder.resolve("called"));
  }

  private static void noteCall(Thread caller, File note) {
    try {
      while (!isHeld(caller)) {
        Thread.sleep(5);
      }
      Files.createFile(note.toPath());
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  private static boolean isHeld(Thread caller) {
    for (StackTraceElement frame : caller.getStackTrace()) {
      if (frame.getMethodName().equals("awaitRelease")) {
        return true;
      }
    }
    return false;
  }
}
