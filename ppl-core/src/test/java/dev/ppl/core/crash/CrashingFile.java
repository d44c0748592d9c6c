package dev.ppl.core.crash;

import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;

/**
 * A file on which every change, and every change of a lock, is a step of a {@link
 * SimulatedProcess}.
 */
final class CrashingFile implements SharedFile {
  private final SharedFile real;
  private final SimulatedProcess process;
  private final SimulatedSleep sleep;

  CrashingFile(SharedFile real, SimulatedProcess process, SimulatedSleep sleep) {
    this.real = real;
    this.process = process;
    this.sleep = sleep;
    process.own(real);
  }

  @Override
  public long size() throws IOException {
    synchronized (process) {
      process.checkAlive();
      return real.size();
    }
  }

  @Override
  public int read(long offset, byte[] into) throws IOException {
    synchronized (process) {
      process.checkAlive();
      return real.read(offset, into);
    }
  }

  @Override
  public boolean isStillNamed() throws IOException {
    synchronized (process) {
      process.checkAlive();
      return real.isStillNamed();
    }
  }

  @Override
  public boolean isLivenessLocked(long offset, int count) throws IOException {
    synchronized (process) {
      process.checkAlive();
      return real.isLivenessLocked(offset, count);
    }
  }

  @Override
  public boolean tryLockAdmission() throws IOException {
    synchronized (process) {
      process.step();
      return real.tryLockAdmission();
    }
  }

  @Override
  public void unlockAdmission() throws IOException {
    synchronized (process) {
      process.step();
      real.unlockAdmission();
    }
  }

  @Override
  public boolean tryLockLiveness(long offset) throws IOException {
    synchronized (process) {
      process.step();
      return real.tryLockLiveness(offset);
    }
  }

  @Override
  public void unlockLiveness(long offset) throws IOException {
    synchronized (process) {
      process.step();
      real.unlockLiveness(offset);
    }
  }

  @Override
  public void reserve(long offset, long length) throws IOException {
    synchronized (process) {
      process.step();
      real.reserve(offset, length / 2);
      process.step();
      real.reserve(offset, length);
    }
  }

  @Override
  public Region map(long length) throws IOException {
    synchronized (process) {
      process.step();
      Region region = real.map(length);
      process.own(region);
      return new CrashingRegion(region, process, sleep);
    }
  }

  /** Is no step, since dying closes the file too. */
  @Override
  public void close() throws IOException {
    real.close();
  }
}
