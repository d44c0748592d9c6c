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
  private final SimulatedProcess life;
  private final SimulatedSleep sleep;

  CrashingFile(SharedFile real, SimulatedProcess life, SimulatedSleep sleep) {
    this.real = real;
    this.life = life;
    this.sleep = sleep;
    life.own(real);
  }

  @Override
  public long size() throws IOException {
    synchronized (life) {
      life.checkAlive();
      return real.size();
    }
  }

  @Override
  public int read(long offset, byte[] into) throws IOException {
    synchronized (life) {
      life.checkAlive();
      return real.read(offset, into);
    }
  }

  @Override
  public boolean isStillNamed() throws IOException {
    synchronized (life) {
      life.checkAlive();
      return real.isStillNamed();
    }
  }

  @Override
  public boolean isMarked(long offset, int count) throws IOException {
    synchronized (life) {
      life.checkAlive();
      return real.isMarked(offset, count);
    }
  }

  @Override
  public boolean tryLockDoor() throws IOException {
    synchronized (life) {
      life.step();
      return real.tryLockDoor();
    }
  }

  @Override
  public void unlockDoor() throws IOException {
    synchronized (life) {
      life.step();
      real.unlockDoor();
    }
  }

  @Override
  public boolean tryMark(long offset) throws IOException {
    synchronized (life) {
      life.step();
      return real.tryMark(offset);
    }
  }

  @Override
  public void clearMark(long offset) throws IOException {
    synchronized (life) {
      life.step();
      real.clearMark(offset);
    }
  }

  @Override
  public void reserve(long offset, long length) throws IOException {
    synchronized (life) {
      life.step();
      real.reserve(offset, length / 2);
      life.step();
      real.reserve(offset, length);
    }
  }

  @Override
  public Region map(long length) throws IOException {
    synchronized (life) {
      life.step();
      Region region = real.map(length);
      life.own(region);
      return new CrashingRegion(region, life, sleep);
    }
  }

  /** Is no step, since dying closes the file too. */
  @Override
  public void close() throws IOException {
    real.close();
  }
}
