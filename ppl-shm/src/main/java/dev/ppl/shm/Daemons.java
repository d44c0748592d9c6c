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

  /**
   * Like {@link #inheriting}, for work that must get done: whatever it throws, it is run again
   * after a pause, until it returns.
   */
  public static Thread service(String name, Runnable work) {
    return inheriting(name, new Restarter(work, Restarter.NO_LIMIT));
  }

  /** Like {@link #service}, for a thread that others wait for: it gives up in the end. */
  public static Thread service(String name, Runnable work, int mostAttempts) {
    return inheriting(name, new Restarter(work, mostAttempts));
  }

  /**
   * Returns an unstarted daemon that inherits no context class loader or thread-locals, and so
   * cannot leak them.
   */
  static Thread create(String name, Runnable work) {
    Thread thread = new Thread(null, work, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(null);
    return thread;
  }
}
