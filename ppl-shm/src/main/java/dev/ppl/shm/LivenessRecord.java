package dev.ppl.shm;

import java.nio.ByteBuffer;

/**
 * The bytes of a file that go with a liveness lock. The portable back end names the holder here,
 * because the kernel drops a POSIX lock as soon as the process closes any descriptor of the file.
 *
 * <pre>
 *  0  long  pid    0 = no record
 *  8  long  start  tells the holder from a later process with its PID
 * 16  long  boot   the PID namespace and boot in which those two have meaning
 * 24  long  inode  tells the file from a copy of it
 * </pre>
 */
final class LivenessRecord {
  private static final int PID = 0;
  private static final int START = 8;
  private static final int BOOT_AND_NAMESPACE = 16;
  private static final int INODE = 24;

  private LivenessRecord() {}

  static byte[] ofThisProcess(long inode) {
    long pid = ProcessHandle.current().pid();
    return ByteBuffer.allocate(SharedFile.LIVENESS_RECORD_LENGTH)
        .putLong(PID, pid)
        .putLong(START, ProcessInfo.startTime(pid))
        .putLong(BOOT_AND_NAMESPACE, ProcessInfo.bootAndNamespaceId())
        .putLong(INODE, inode)
        .array();
  }

  /** Tells whether the record at a position names this file and a process that still runs. */
  static boolean namesRunningProcess(ByteBuffer records, int at, long inode) {
    long pid = records.getLong(at + PID);
    long start = records.getLong(at + START);
    return pid > 0
        && start != ProcessInfo.NONE
        && records.getLong(at + INODE) == inode
        && records.getLong(at + BOOT_AND_NAMESPACE) == ProcessInfo.bootAndNamespaceId()
        && ProcessInfo.startTime(pid) == start;
  }
}
