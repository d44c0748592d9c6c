package dev.ppl.core.launch;

import java.util.List;

/** A child's process, and the files that it reads while it starts. */
public final class LaunchedProcess {
  private final Process process;
  private final boolean outputPiped;
  private final List<ScratchFile> files;

  LaunchedProcess(Process process, List<ScratchFile> files, boolean outputPiped) {
    this.outputPiped = outputPiped;
    this.process = process;
    this.files = files;
  }

  /** Returns the process. */
  public Process process() {
    return process;
  }

  /** Deletes the files, once the child has found its main or has ended. Idempotent. */
  public synchronized void releaseFiles() {
    closeAll(files);
  }

  /** Tells whether its standard output and error are to be read from the process. */
  public boolean isOutputPiped() {
    return outputPiped;
  }

  static void closeAll(List<ScratchFile> files) {
    for (ScratchFile file : files) {
      file.close();
    }
    files.clear();
  }
}
