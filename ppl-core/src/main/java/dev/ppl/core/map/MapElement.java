package dev.ppl.core.map;

import static dev.ppl.core.map.MapLayout.SEGMENTS;
import static dev.ppl.core.map.MapLayout.slotHash;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.ppl.Codec;
import dev.ppl.Element;
import dev.ppl.PplException;
import dev.ppl.SharedMap;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.element.InvariantChecker;
import dev.ppl.core.map.TableReader.StoredEntry;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.Log;
import dev.ppl.shm.Region;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A map of bytes to bytes: the latches, retries and errors around its {@link Segment}s. */
@SuppressWarnings("serial")
final class MapElement extends AbstractElement {
  /** After so many reads that writers have made stale, a reader takes the segment's latch. */
  private static final int OPTIMISTIC_READS = 16;

  /** One attempt at reading, which gives null if what it read is stale. */
  private interface Read<T> {
    @Nullable T attempt(Region memory, long limit);
  }

  private @Nullable MapFile attached;

  MapElement(ElementContext context, ElementKey key) {
    super(context, key);
  }

  @Override
  public Element handle() {
    return new MapHandle<>(this, Codec.bytes(), Codec.bytes());
  }

  private MapFile file() {
    MapFile file = attached;
    if (file == null) {
      file = (MapFile) attachment(opened -> new MapFile(context, key, opened));
      attached = file;
    }
    return file;
  }

  private PplException failure(String action, IOException cause) {
    return exists() && !lifecycle.isClosed()
        ? context.control().failure(action + " " + this, cause)
        : unusable();
  }

  private Region covering(MapFile file, long limit) {
    try {
      return file.covering(limit);
    } catch (IOException e) {
      throw failure("map", e);
    }
  }

  /**
   * Returns a key's value, or null if there is none. If {@code copies} is false, a placeholder is
   * returned instead of the value.
   */
  byte @Nullable [] get(byte[] key, boolean copies) {
    MapFile file = file();
    long hash = KeyBytes.hash(key, file.seed);
    int number = MapLayout.segmentNumber(hash);
    long limit = file.reserved();
    byte[] value =
        TableReader.get(
            covering(file, limit), limit, MapLayout.segment(number), slotHash(hash), key, copies);
    // Afterwards, because the file of a map that is gone may read as zeroes.
    checkUsable();
    return value != TableReader.STALE ? value : getAgain(number, slotHash(hash), key, copies);
  }

  private byte @Nullable [] getAgain(int number, int hash, byte[] key, boolean copies) {
    Read<Optional<byte[]>> read =
        (memory, limit) -> {
          byte[] value =
              TableReader.get(memory, limit, MapLayout.segment(number), hash, key, copies);
          return value == TableReader.STALE ? null : Optional.ofNullable(value);
        };
    return read(number, read).orElse(null);
  }

  /** Returns the distinct hashes of a segment's keys, sorted. */
  int[] hashes(int number) {
    return read(
        number, (memory, limit) -> TableReader.hashes(memory, limit, MapLayout.segment(number)));
  }

  /** Returns the entries of a segment whose keys have one of its {@link #hashes}. */
  List<StoredEntry> entriesWith(int number, int hash, boolean withValues) {
    return read(
        number,
        (memory, limit) ->
            TableReader.entriesWith(memory, limit, MapLayout.segment(number), hash, withValues));
  }

  private <T> T read(int number, Read<T> read) {
    MapFile file = file();
    for (int attempts = 0; attempts < OPTIMISTIC_READS; attempts++) {
      long limit = file.reserved();
      T result = read.attempt(covering(file, limit), limit);
      checkUsable();
      if (result != null) {
        return result;
      }
    }
    FileLatch latch = file.segments[number].latch;
    CallRecord call = beginCall();
    try {
      acquire(call, latch, Timeouts.UNINTERRUPTIBLE);
      try {
        long limit = file.reserved();
        T result = read.attempt(covering(file, limit), limit);
        if (result == null) {
          throw file.damaged("a slot points outside its file");
        }
        return result;
      } finally {
        latch.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  /** Returns the number of entries, or if that is more than {@code enough}, at least so many. */
  long count(long enough) {
    MapFile file = file();
    long limit = file.reserved();
    Region memory = covering(file, limit);
    long count = 0;
    for (int number = 0; number < SEGMENTS && count < enough; number++) {
      count += TableReader.count(memory, limit, MapLayout.segment(number));
    }
    checkUsable();
    return count;
  }

  /** Does {@link Segment#exchange} in the key's segment. */
  @CanIgnoreReturnValue
  byte @Nullable [] exchange(
      byte[] key, Segment.When when, byte @Nullable [] expected, byte @Nullable [] value) {
    if (value != null) {
      checkLength("key", key, SharedMap.MAX_KEY_BYTES);
      checkLength("value", value, SharedMap.MAX_VALUE_BYTES);
    }
    MapFile file = file();
    long hash = KeyBytes.hash(key, file.seed);
    Segment segment = file.segments[MapLayout.segmentNumber(hash)];
    CallRecord call = beginCall();
    try {
      acquire(call, segment.latch, Timeouts.UNINTERRUPTIBLE);
      try {
        byte[] earlier = segment.exchange(call, slotHash(hash), key, when, expected, value);
        tidy(call, segment);
        return earlier;
      } finally {
        segment.latch.release(call);
      }
    } catch (IOException e) {
      throw failure("change", e);
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private void checkLength(String what, byte[] bytes, int most) {
    if (bytes.length > most) {
      throw new IllegalArgumentException(
          "a "
              + what
              + " of "
              + bytes.length
              + " bytes is too long for "
              + this
              + ", which takes up to "
              + most
              + "; split it, or keep it in a section and store that section's name");
    }
  }

  /** The change has happened, so a failure here must not be reported as if it had not. */
  private void tidy(CallRecord call, Segment segment) {
    try {
      segment.tidy(call);
    } catch (IOException | PplException e) {
      Log.debug("the next change to " + this + " will have to tidy up: " + e);
    }
  }

  /** Repairs the map and checks its whole file, while it holds every latch. */
  void verify(InvariantChecker check) throws IOException {
    MapFile file = file();
    CallRecord call = beginCall();
    int held = 0;
    try {
      try {
        while (held < SEGMENTS) {
          acquire(call, file.segments[held].latch, Timeouts.UNINTERRUPTIBLE);
          file.segments[held++].repair(call);
        }
        file.repairRoot(call);
        new MapCheck(file, check).run();
      } finally {
        while (held > 0) {
          file.segments[--held].latch.release(call);
        }
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void releaseLatches(int failedId) {
    MapFile file = attached;
    if (file != null) {
      file.releaseLatches(failedId);
    }
  }
}
