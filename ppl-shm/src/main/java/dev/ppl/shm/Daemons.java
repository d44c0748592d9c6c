package dev.ppl.shm;

/** Makes the library's threads, which do not keep a JVM alive. */
public final class Daemons {
  private Daemons() {}

  /** Returns an unstarted daemon with its creator's context class loader and thread-locals. */
  public static Thread inheriting(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    return thread;
  }

  /** Returns an unstarted daemon that keeps nothing of its creator's alive. */
  static Thread create(String name, Runnable work) {
    Thread thread = new Thread(null, work, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(null);
    return thread;
  }
}
