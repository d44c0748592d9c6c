package dev.ppl.shm;

import java.io.IOException;
import java.nio.ByteBuffer;

/** The operations of a {@link Region} that differ between the back ends. */
interface Mapping {
  /** Returns a direct buffer in native order. It and its slices keep the addresses mapped. */
  ByteBuffer view(long offset, int length);

  long address();

  void sleep(Region region, long offset, int expected, int channels, long nanos);

  void wake(long offset, int channels);

  void flush(long offset, long length) throws IOException;

  default void preferHugePages() {}

  default boolean losesPagesOnRetiring() {
    return false;
  }

  default long freeSpace() {
    return 0;
  }

  void retire();
}
