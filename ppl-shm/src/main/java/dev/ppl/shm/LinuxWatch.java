package dev.ppl.shm;

import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/** Polls a pidfd for each process, and an eventfd for {@link #wake}. */
final class LinuxWatch implements ProcessWatch, KernelSleeps.Wakeable {
  // A little-endian struct pollfd is one long: descriptor, events asked, events returned.
  private static final long DESCRIPTOR = 0xFFFF_FFFFL;
  private static final long ASK_READABLE = 1L << 32;
  private static final int RETURNED_SHIFT = 48;

  private static final byte[] ONE = {1, 0, 0, 0, 0, 0, 0, 0};

  private static final long EXITING_POLL_NANOS = 10_000_000;

  private final long event;

  /** The first {@link #watched} entries hold the open descriptors. */
  private long[] processes = new long[0];

  private int watched;
  private boolean closed;

  private LinuxWatch(long event) {
    this.event = event;
  }

  static ProcessWatch open() throws IOException {
    long event = Syscall.call(Syscall.EVENTFD, 0, Syscall.O_CLOEXEC | Syscall.O_NONBLOCK);
    if (event < 0) {
      throw new IOException("cannot create an eventfd: " + Syscall.describe(event));
    }
    LinuxWatch watch = new LinuxWatch(event);
    KernelSleeps.add(watch);
    return watch;
  }

  @Override
  public boolean watch(long[] pids) {
    forgetProcesses();
    processes = new long[pids.length];
    for (long pid : pids) {
      long descriptor = pid == (int) pid ? Syscall.call(Syscall.PIDFD_OPEN, pid, 0) : -1;
      if (descriptor >= 0) {
        processes[watched++] = descriptor | ASK_READABLE;
      }
    }
    poll(0);
    return watched == pids.length;
  }

  @Override
  public boolean await(long nanos) {
    int before = watched;
    boolean exiting = KernelSleeps.haveEnded();
    if (exiting) {
      LockSupport.parkNanos(Math.min(nanos, EXITING_POLL_NANOS));
    }
    if (poll(exiting ? 0 : Math.max(nanos, 0))) {
      Syscall.call(Syscall.READ, event, new byte[Long.BYTES], Long.BYTES, 0);
    }
    return watched < before;
  }

  /**
   * Waits for a descriptor, and tells whether {@link #wake} was called. Stops watching the
   * processes that have ended, whose descriptors would stay readable.
   */
  private boolean poll(long nanos) {
    int last = watched;
    long[] entries = Arrays.copyOf(processes, last + 1);
    entries[last] = event | ASK_READABLE;
    long began = System.nanoTime();
    long left = nanos;
    while (Syscall.ppoll(entries, left) == -Syscall.EINTR) {
      left = Math.max(nanos - (System.nanoTime() - began), 0);
    }
    for (int i = last - 1; i >= 0; i--) {
      if (entries[i] >>> RETURNED_SHIFT != 0) {
        forget(i);
      }
    }
    return entries[last] >>> RETURNED_SHIFT != 0;
  }

  private void forgetProcesses() {
    while (watched > 0) {
      forget(watched - 1);
    }
  }

  /** Closes last, because a second close after an Error could hit one of the program's files. */
  private void forget(int index) {
    long descriptor = processes[index] & DESCRIPTOR;
    processes[index] = processes[--watched];
    Syscall.call(Syscall.CLOSE, descriptor, 0);
  }

  @Override
  public synchronized void wake() {
    if (!closed) {
      Syscall.call(Syscall.WRITE, event, ONE.clone(), Long.BYTES, 0);
    }
  }

  @Override
  public void wakeSleepers() {
    wake();
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      KernelSleeps.remove(this);
      closed = true;
      forgetProcesses();
      Syscall.call(Syscall.CLOSE, event, 0);
    }
  }
}
