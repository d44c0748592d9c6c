package dev.ppl.bench.speed.work;

import dev.ppl.Ppl;
import dev.ppl.shm.jna.JnaLoader;
import java.io.IOException;
import java.io.RandomAccessFile;

/** The main classes of the JVMs whose start, death and idling are measured. Each is minimal. */
public final class Children {
  private Children() {}

  public static final class Empty {
    private Empty() {}

    public static void main(String[] args) {}
  }

  public static final class Arrives {
    private Arrives() {}

    public static void main(String[] args) throws InterruptedException {
      Ppl.createBarrier("arrived", 2).await();
    }
  }

  public static final class HoldsLock {
    private HoldsLock() {}

    public static void main(String[] args) throws InterruptedException {
      Ppl.createSpinLock("lock").seize();
      Ppl.createBarrier("arrived", 2).await();
      Ppl.createEvent("end").await();
    }
  }

  /** Joins too, so that the kernel has as much to tear down. */
  public static final class HoldsFileLock {
    private HoldsFileLock() {}

    public static void main(String[] args) throws InterruptedException, IOException {
      try (RandomAccessFile file = new RandomAccessFile(args[0], "rw")) {
        file.getChannel().lock();
        HoldsLock.main(args);
      }
    }
  }

  /** Ends when its input does. */
  public static final class Sleeps {
    private Sleeps() {}

    public static void main(String[] args) throws IOException {
      System.exit(System.in.read() + 1);
    }
  }

  /** Does the one part of a participant's start that is not the library's own. */
  public static final class LoadsJna {
    private LoadsJna() {}

    public static void main(String[] args) {
      JnaLoader.register(LoadsJna.class, 0, "self");
    }
  }
}
