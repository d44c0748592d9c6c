package dev.ppl.shm;

/** Makes the threads of this module. */
final class Daemons {
  private Daemons() {}

  /** Returns an unstarted daemon that keeps nothing of its creator's alive. */
  static Thread create(String name, Runnable work) {
    Thread thread = new Thread(null, work, name, 0, false);
    thread.setDaemon(true);
    thread.setContextClassLoader(null);
    return thread;
  }
}
