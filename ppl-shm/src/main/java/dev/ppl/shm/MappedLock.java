package dev.ppl.shm;

import java.io.IOException;

/**
 * A file lock that belongs to this process's address space, and so not to a child that it forks.
 */
final class MappedLock {
  /*
   * An open file description (OFD) lock lasts until the last reference to its description goes, and
   * fork() copies both kinds of reference: descriptors and mappings. A POSIX lock is not inherited,
   * but goes whenever the process closes any descriptor of the file. So each lock here has a
   * description of its own, the "holder", whose only reference is a mapping marked MADV_DONTFORK.
   * To other processes it is an ordinary OFD lock.
   *
   * While the lock is being taken, the holder has a descriptor, and briefly an unmarked mapping. A
   * child that another thread forks just then keeps the lock alive, and with our descriptor closed
   * we could not even unlock it. A second description, the "witness", detects that:
   *
   *   1. Open and map the witness, and lock a byte that nobody else uses.
   *   2. Open, map, mark and lock the holder. Move its descriptor into a DescriptorStash.
   *   3. Close and unmap the witness. Any child that got the holder got the witness too.
   *   4. If the witness's byte is free, drop the stashed descriptor: done. Otherwise take the
   *      descriptor back, unlock, and start again.
   *
   * Invariant: once the lock is taken, nothing but this process's mapping refers to the holder.
   * Takes effect: taking at step 4, releasing when the mapping is removed.
   * Death: the kernel removes the mapping after the last thread has ended. Only a child that was
   *   forked during the steps keeps the lock, and only if the death comes during them too.
   * Progress: never waits for a holder. Gives up if forks disturb every attempt.
   */

  /** What came of an attempt. */
  enum Outcome {
    TAKEN,
    /** Another opener has the range. */
    BUSY,
    /** A fork, or another's witness on the same byte, got in the way. */
    DISTURBED,
    /** A call was refused, as for want of descriptors, or mappings do not keep locks here. */
    UNAVAILABLE
  }

  private static final int MOST_ATTEMPTS = 100;
  private static final long NONE = -1;

  // Witnesses lock bytes from here to half as far again, which lie below all of AbstractFile's.
  private static final long WITNESS_BASE = 1L << 61;

  private static final int MAP_SHARED = 1;
  private static final int MADV_DONTFORK = 10;

  final long start;
  private final long length;
  private final LinuxFile file;

  private long address = NONE;
  private long holder = NONE;
  private long witness = NONE;
  private long witnessAddress = NONE;

  MappedLock(LinuxFile file, long start, long length) {
    this.file = file;
    this.start = start;
    this.length = length;
  }

  /** Tries to take the lock. With any outcome but {@code TAKEN}, nothing is held. */
  Outcome take() throws IOException {
    Outcome outcome = Outcome.DISTURBED;
    for (int i = 0; i < MOST_ATTEMPTS && outcome == Outcome.DISTURBED; i++) {
      outcome = attempt();
    }
    return outcome;
  }

  private Outcome attempt() throws IOException {
    Outcome outcome = Outcome.UNAVAILABLE;
    try (DescriptorStash stash = new DescriptorStash()) {
      try {
        if (stash.open()) {
          outcome = lockBesideWitness(stash);
        }
      } finally {
        if (outcome != Outcome.TAKEN) {
          if (holder < 0) {
            holder = stash.take();
          }
          release();
        }
      }
    }
    return outcome;
  }

  private Outcome lockBesideWitness(DescriptorStash stash) throws IOException {
    long witnessByte = WITNESS_BASE + (System.nanoTime() & (WITNESS_BASE / 2 - 1));
    witness = file.reopen();
    witnessAddress = map(witness);
    if (witnessAddress < 0) {
      return Outcome.UNAVAILABLE;
    }
    if (!file.tryLockThrough(witness, witnessByte, 1)) {
      return Outcome.DISTURBED;
    }

    holder = file.reopen();
    address = map(holder);
    if (address < 0 || Syscall.call(Syscall.MADVISE, address, 1, MADV_DONTFORK, 0, 0, 0) < 0) {
      return Outcome.UNAVAILABLE;
    }
    if (!file.tryLockThrough(holder, start, length)) {
      return Outcome.BUSY;
    }
    if (!stash.put(holder)) {
      return Outcome.UNAVAILABLE;
    }
    holder = close(holder);

    witness = close(witness);
    if (!file.isLocked(witnessByte, 1)) {
      return Outcome.UNAVAILABLE; // The holder's mapping would not keep its lock either.
    }
    witnessAddress = unmap(witnessAddress);
    return file.isLocked(witnessByte, 1) ? Outcome.DISTURBED : Outcome.TAKEN;
  }

  /** Releases the lock, or whatever an attempt has left. It can be repeated, and needs no heap. */
  void release() {
    if (holder >= 0) {
      file.unlockThrough(holder, start, length); // A child may share it.
    }
    holder = close(holder);
    address = unmap(address);
    witness = close(witness);
    witnessAddress = unmap(witnessAddress);
  }

  private static long map(long descriptor) {
    return descriptor < 0
        ? NONE
        : Syscall.call(Syscall.MMAP, 0, 1, Syscall.PROT_NONE, MAP_SHARED, descriptor, 0);
  }

  private static long unmap(long address) {
    if (address >= 0) {
      Syscall.call(Syscall.MUNMAP, address, 1);
    }
    return NONE;
  }

  private static long close(long descriptor) {
    if (descriptor >= 0) {
      Syscall.call(Syscall.CLOSE, descriptor, 0);
    }
    return NONE;
  }
}
