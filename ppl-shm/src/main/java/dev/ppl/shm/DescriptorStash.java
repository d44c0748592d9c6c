package dev.ppl.shm;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Keeps one open file outside the descriptor table, as a message that this process has sent itself
 * over a socket pair. A forked child shares the sockets, but gets no reference of its own to the
 * file: once the message has been taken or dropped, it has nothing.
 */
final class DescriptorStash implements AutoCloseable {
  private static final int AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int SOL_SOCKET = 1;
  private static final int SCM_RIGHTS = 1;
  private static final int MSG_CMSG_CLOEXEC = 0x4000_0000;

  private static final int PROT_READ_WRITE = 3;

  // The native memory holds a struct msghdr with no data, its struct cmsghdr, and the two sockets.
  private static final int MSG_CONTROL = 32;
  private static final int MSG_CONTROLLEN = 40;
  private static final int CMSG_LEN = 64;
  private static final int CMSG_LEVEL = 72;
  private static final int CMSG_TYPE = 76;
  private static final int CMSG_DATA = 80;
  private static final int CMSG_END = 84;
  private static final int SOCKETS = 88;
  private static final int LENGTH = 96;

  private ByteBuffer memory = ByteBuffer.allocate(0);
  private long address = -1;
  private long sender = -1;
  private long receiver = -1;
  private boolean full;

  /** Gets the sockets and the memory, or returns false. It must be closed in either case. */
  boolean open() {
    address =
        Syscall.call(
            Syscall.MMAP, 0, LENGTH, PROT_READ_WRITE, Syscall.MAP_PRIVATE_ANONYMOUS, -1, 0);
    if (address < 0) {
      return false;
    }
    memory = Syscall.bufferAt(address, LENGTH).order(ByteOrder.nativeOrder());
    memory.putLong(MSG_CONTROL, address + CMSG_LEN);
    int type = SOCK_DGRAM | Syscall.O_CLOEXEC | Syscall.O_NONBLOCK;
    if (Syscall.call(Syscall.SOCKETPAIR, AF_UNIX, type, 0, address + SOCKETS, 0, 0) < 0) {
      return false;
    }
    sender = memory.getInt(SOCKETS);
    receiver = memory.getInt(SOCKETS + Integer.BYTES);
    return true;
  }

  /**
   * Stashes a descriptor's file, or returns false. The caller still has to close the descriptor.
   */
  boolean put(long descriptor) {
    memory
        .putLong(MSG_CONTROLLEN, CMSG_END - CMSG_LEN)
        .putLong(CMSG_LEN, CMSG_END - CMSG_LEN)
        .putInt(CMSG_LEVEL, SOL_SOCKET)
        .putInt(CMSG_TYPE, SCM_RIGHTS)
        .putInt(CMSG_DATA, (int) descriptor);
    full = Syscall.call(Syscall.SENDMSG, sender, address, 0, 0, 0, 0) >= 0;
    return full;
  }

  /** Returns a new descriptor of the stashed file, or -1 if there is none. */
  long take() {
    return full ? receive(CMSG_END - CMSG_LEN) : -1;
  }

  private long receive(int controlLength) {
    memory.putLong(MSG_CONTROLLEN, controlLength).putInt(CMSG_DATA, -1);
    Syscall.call(Syscall.RECVMSG, receiver, address, MSG_CMSG_CLOEXEC, 0, 0, 0);
    full = false;
    return memory.getInt(CMSG_DATA);
  }

  /** Drops the stashed file. Closing the sockets would not, if a child shares them. */
  @Override
  public void close() {
    if (full) {
      receive(0); // The kernel closes a file for which the receiver has no room.
    }
    if (receiver >= 0) {
      Syscall.call(Syscall.CLOSE, sender, 0);
      Syscall.call(Syscall.CLOSE, receiver, 0);
    }
    if (address >= 0) {
      Syscall.call(Syscall.MUNMAP, address, LENGTH);
    }
  }
}
