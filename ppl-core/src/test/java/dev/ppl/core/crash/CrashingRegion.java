package dev.ppl.core.crash;

import dev.ppl.shm.Region;
import java.nio.ByteBuffer;

/** Memory in which every write is a step of a {@link SimulatedProcess}, and a bulk write two. */
final class CrashingRegion extends Region {
  private final Region real;
  private final SimulatedProcess process;
  private final SimulatedSleep sleep;

  CrashingRegion(Region real, SimulatedProcess process, SimulatedSleep sleep) {
    super(real);
    this.real = real;
    this.process = process;
    this.sleep = sleep;
  }

  @Override
  public void setByte(long offset, byte value) {
    synchronized (process) {
      process.step();
      real.setByte(offset, value);
    }
  }

  /** Is no step, but a place where a {@link SteppedThread} can pause. */
  @Override
  public long getLongVolatile(long offset) {
    process.read();
    return real.getLongVolatile(offset);
  }

  @Override
  public void setShort(long offset, short value) {
    synchronized (process) {
      process.step();
      real.setShort(offset, value);
    }
  }

  @Override
  public void setInt(long offset, int value) {
    synchronized (process) {
      process.step();
      real.setInt(offset, value);
    }
  }

  @Override
  public void setLong(long offset, long value) {
    synchronized (process) {
      process.step();
      real.setLong(offset, value);
    }
  }

  @Override
  public void setIntVolatile(long offset, int value) {
    synchronized (process) {
      process.step();
      real.setIntVolatile(offset, value);
    }
  }

  @Override
  public boolean compareAndSetInt(long offset, int expected, int value) {
    synchronized (process) {
      process.step();
      return real.compareAndSetInt(offset, expected, value);
    }
  }

  @Override
  public int getAndAndInt(long offset, int bits) {
    synchronized (process) {
      process.step();
      return real.getAndAndInt(offset, bits);
    }
  }

  @Override
  public void setLongVolatile(long offset, long value) {
    synchronized (process) {
      process.step();
      real.setLongVolatile(offset, value);
    }
  }

  @Override
  public void setLongRelease(long offset, long value) {
    synchronized (process) {
      process.step();
      real.setLongRelease(offset, value);
    }
  }

  @Override
  public boolean compareAndSetLong(long offset, long expected, long value) {
    synchronized (process) {
      process.step();
      return real.compareAndSetLong(offset, expected, value);
    }
  }

  @Override
  public long getAndAddLong(long offset, long delta) {
    synchronized (process) {
      process.step();
      return real.getAndAddLong(offset, delta);
    }
  }

  @Override
  public long getAndOrLong(long offset, long bits) {
    synchronized (process) {
      process.step();
      return real.getAndOrLong(offset, bits);
    }
  }

  @Override
  public long getAndAndLong(long offset, long bits) {
    synchronized (process) {
      process.step();
      return real.getAndAndLong(offset, bits);
    }
  }

  @Override
  public long compareAndExchangeLong(long offset, long expected, long value) {
    synchronized (process) {
      process.step();
      return real.compareAndExchangeLong(offset, expected, value);
    }
  }

  @Override
  public void setBytes(long offset, byte[] from, int start, int count) {
    int half = count / 2;
    synchronized (process) {
      process.step();
      real.setBytes(offset, from, start, half);
      process.step();
      real.setBytes(offset + half, from, start + half, count - half);
    }
  }

  @Override
  public void setBytes(long offset, ByteBuffer from, int start, int count) {
    int half = count / 2;
    synchronized (process) {
      process.step();
      real.setBytes(offset, from, start, half);
      process.step();
      real.setBytes(offset + half, from, start + half, count - half);
    }
  }

  @Override
  public void fill(long offset, long count, byte value) {
    long half = count / 2;
    synchronized (process) {
      process.step();
      real.fill(offset, half, value);
      process.step();
      real.fill(offset + half, count - half, value);
    }
  }

  // The dead ring and arm bells in vain instead of failing, so that their threads can be shut down.

  @Override
  public int getAndAddInt(long offset, int delta) {
    synchronized (process) {
      return process.tryStep() ? real.getAndAddInt(offset, delta) : 0;
    }
  }

  @Override
  public int getAndOrInt(long offset, int bits) {
    synchronized (process) {
      return process.tryStep() ? real.getAndOrInt(offset, bits) : 0;
    }
  }

  @Override
  public void wake(long offset, int channels) {
    synchronized (process) {
      if (process.tryStep()) {
        real.wake(offset, channels);
      }
      process.notifyAll();
    }
  }

  @Override
  public void sleep(long offset, int expected, int channels, long nanos) {
    sleep.sleep(real, offset, expected, channels, nanos);
  }
}
