package dev.ppl.shm;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel.MapMode;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;

/**
 * A mapping made of the JDK's mapped buffers, which only the garbage collector can safely unmap.
 *
 * <p>There is no futex here, so a sleeper polls its word with growing pauses. After 100 ms it
 * parks, and a {@link WordPoller} polls for it.
 */
final class PortableMapping implements Mapping {
  // A buffer holds less than 2 GiB, so a large file is mapped in overlapping pieces. One starts at
  // every GiB and is as long as possible, so that most views are slices of a single piece.
  private static final int PIECE_SHIFT = 30;
  private static final long PIECE_STEP = 1L << PIECE_SHIFT;

  private static final long SHORTEST_PAUSE_NANOS = 20_000;
  private static final long OWN_POLLING_NANOS = 100_000_000;

  // A poller misses a word that changes and changes back, so every sleep has a time limit.
  private static final long LONGEST_SLEEP_NANOS = 5_000_000_000L;

  static final AtomicBoolean RETIRED_ANY = new AtomicBoolean();

  private final SharedChannels sharedChannels;
  private final MapMode mode;
  private final long length;
  private final MappedByteBuffer[] pieces;
  private final List<MappingBudget.Entry> entries = new ArrayList<>();
  private final WordPoller poller = new WordPoller();
  private volatile boolean retired;

  PortableMapping(SharedChannels sharedChannels, boolean writable, long length) throws IOException {
    this.sharedChannels = sharedChannels;
    this.length = length;
    mode = writable ? MapMode.READ_WRITE : MapMode.READ_ONLY;
    pieces = new MappedByteBuffer[length <= Integer.MAX_VALUE ? 1 : (int) (length >> PIECE_SHIFT)];
    // The last piece goes first, so that a short file is extended once.
    try {
      for (int i = pieces.length - 1; i >= 0; i--) {
        long start = i * PIECE_STEP;
        pieces[i] = map(sharedChannels, mode, start, Math.min(length - start, Integer.MAX_VALUE));
        entries.add(new MappingBudget.Entry(pieces[i]));
      }
      if (length > 0) {
        FirstUnmapping.ensureDone(sharedChannels);
      }

    } catch (IOException failure) {
      retireAll(entries);
      throw failure;
    }
    if (pieces.length > 1) {
      sharedChannels.retain(); // for views that no piece covers
    }
  }

  private static MappedByteBuffer map(SharedChannels file, MapMode mode, long offset, long length)
      throws IOException {
    MappingBudget.admit();
    while (true) {
      try {
        return UninterruptibleIo.call(() -> file.channel().map(mode, offset, length));
      } catch (IOException failure) {
        if (!(failure.getCause() instanceof OutOfMemoryError)) {
          throw failure;
        }
        if (!MappingBudget.collectRetired()) {
          throw MappingRefusedException.noAddresses(length);
        }
      }
    }
  }

  private static void retireAll(List<MappingBudget.Entry> entries) {
    for (MappingBudget.Entry entry : entries) {
      entry.retire();
    }
  }

  private int pieceOf(long offset) {
    return (int) Math.min(offset >> PIECE_SHIFT, pieces.length - 1);
  }

  @Override
  public ByteBuffer view(long offset, int count) {
    long start = Math.min(offset, length);
    int present = (int) Math.min(count, length - start);
    int piece = pieceOf(start);
    int within = (int) (start - piece * PIECE_STEP);
    ByteBuffer view =
        present <= pieces[piece].capacity() - within
            ? pieces[piece].slice(within, present)
            : mapAnew(start, present);
    return view.order(ByteOrder.nativeOrder());
  }

  private synchronized ByteBuffer mapAnew(long offset, int count) {
    if (retired) {
      throw new IllegalStateException("the region has been retired");
    }
    try {
      ByteBuffer view = map(sharedChannels, mode, offset, count);
      new MappingBudget.Entry(view).retire(); // It goes as soon as the caller drops it.
      return view;
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public long address() {
    if (pieces.length > 1) {
      throw new UnsupportedOperationException(
          "the portable back end maps " + length + " bytes in pieces, which have no one address");
    }
    return BufferAddress.of(pieces[0]);
  }

  @Override
  public void sleep(Region region, long offset, int expected, int channels, long nanos) {
    long own = Math.min(nanos, OWN_POLLING_NANOS);
    if (!poll(region, offset, expected, own) && nanos > own) {
      poller.park(region, offset, expected, Math.min(nanos - own, LONGEST_SLEEP_NANOS));
    }
  }

  /** Each pause is half the time waited so far, which bounds the delay in proportion. */
  private boolean poll(Region region, long offset, int expected, long nanos) {
    long began = System.nanoTime();
    while (region.getIntVolatile(offset) == expected && !Thread.currentThread().isInterrupted()) {
      long waited = System.nanoTime() - began;
      if (waited >= nanos) {
        return false;
      }
      long pause = Math.min(Math.max(waited / 2, SHORTEST_PAUSE_NANOS), WordPoller.POLL_NANOS);
      LockSupport.parkNanos(this, Math.min(pause, nanos - waited));
      if (retired) {
        break;
      }
    }
    return true;
  }

  @Override
  public void wake(long offset, int channels) {
    poller.poll();
  }

  @Override
  public void flush(long offset, long count) throws IOException {
    long end = Math.min(offset + count, length);
    try {
      for (long at = offset; at < end; ) {
        int piece = pieceOf(at);
        int within = (int) (at - piece * PIECE_STEP);
        int part = (int) Math.min(end - at, pieces[piece].capacity() - within);
        pieces[piece].force(within, part);
        at += part;
      }
    } catch (UncheckedIOException failure) {
      throw new IOException(failure.getMessage(), failure);
    }
  }

  @Override
  public synchronized void retire() {
    if (!retired && pieces.length > 1) {
      try {
        sharedChannels.release();
      } catch (IOException failure) {
        Log.warn("cannot close a file that was mapped", failure);
      }
    }
    retired = true;
    retireAll(entries);
    poller.close();
    RETIRED_ANY.set(true);
  }
}
