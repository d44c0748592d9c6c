package dev.ppl.core.zone;

import dev.ppl.Memory;
import dev.ppl.PplException;
import dev.ppl.Status;
import dev.ppl.Zone;
import dev.ppl.ZoneOptions;
import dev.ppl.core.element.AbstractElement;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementInitializer;
import dev.ppl.core.element.ElementKey;
import dev.ppl.core.element.ElementKind;
import dev.ppl.core.element.FileLatch;
import dev.ppl.core.store.Transaction;
import dev.ppl.core.view.MemoryView;
import dev.ppl.core.wait.CallRecord;
import dev.ppl.core.wait.KeptCall;
import dev.ppl.core.wait.Timeouts;
import dev.ppl.shm.NoSpaceException;
import java.io.IOException;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A zone: the latch, the checks and the errors around its {@link Blocks}. */
@SuppressWarnings("serial")
public final class SharedZone extends AbstractElement implements Zone {
  private volatile @Nullable ZoneFile attached;
  private final KeptCall lastCall = new KeptCall();

  SharedZone(ElementContext context, ElementKey key) {
    super(context, key);
  }

  /** Returns how to build a zone. */
  public static ElementInitializer initializer(ZoneOptions options) {
    ZoneSettings settings = ZoneSettings.of(options);
    return new ElementInitializer() {
      @Override
      public ElementKind kind() {
        return new ZoneKind();
      }

      @Override
      public void initialize(ElementContext context, Transaction tx, int cell, long id)
          throws IOException {
        ZoneFile.create(context.dataFiles(), id, settings, options.initialSize());
      }
    };
  }

  private ZoneFile file() {
    ZoneFile file = attached;
    if (file == null) {
      file = (ZoneFile) attachment(opened -> new ZoneFile(context, id, opened));
      attached = file;
    }
    return file;
  }

  private Blocks blocks(ZoneFile file) {
    try {
      return file.blocks();
    } catch (IOException e) {
      throw exists() ? context.control().failure("map " + this, e) : unusable();
    }
  }

  @Override
  public long allocate(long bytes) {
    CallRecord call = lastCall.begin(calls, this);
    try {
      // Loads wait for the latch's compare-and-set, so those that can come before it do.
      ZoneFile file = file();
      FileLatch latch = file.latch;
      Blocks recent = file.recentBlocks();
      long size = sizeFor(bytes, recent.settings);
      long fill = recent.settings.allocateFill();
      acquire(call, latch, Timeouts.UNINTERRUPTIBLE);
      try {
        Blocks blocks = recent.isReady() ? recent : blocks(file);
        long reference = blocks.allocate(size);
        if (reference == 0) {
          reference = allocateSlowly(file, size);
          blocks = blocks(file);
        }
        blocks.fill(ZoneLayout.bytes(reference), size, fill);
        return reference;
      } catch (IndexOutOfBoundsException strayOffset) {
        throw damaged(strayOffset);
      } finally {
        latch.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private long sizeFor(long bytes, ZoneSettings settings) {
    boolean fixed = settings.algorithm() == ZoneOptions.Algorithm.FIXED_SIZE;
    if (fixed ? bytes != settings.argument() : bytes < 1) {
      checkUsable();
      throw new IllegalArgumentException(
          "cannot allocate "
              + bytes
              + " bytes in "
              + this
              + (fixed
                  ? "; ask for its fixed size, " + settings.argument()
                  : "; ask for 1 or more"));
    }
    return settings.size(Math.min(bytes, ZoneLayout.LONGEST_HEAP));
  }

  private long allocateSlowly(ZoneFile file, long size) {
    long reference = 0;
    try {
      try {
        reference = file.growFor(size) ? blocks(file).allocate(size) : 0;
      } catch (NoSpaceException full) {
        // Reported below, unless there is room within the heap after all.
      }
      if (reference == 0) {
        reference = blocks(file).allocateExhaustively(size);
      }
      // Merging what was set aside may have left less to grow by.
      if (reference == 0 && file.growFor(size)) {
        reference = blocks(file).allocateExhaustively(size);
      }
    } catch (IOException e) {
      throw exists() ? context.control().failure("grow " + this, e) : unusable();
    }
    if (reference == 0) {
      Blocks blocks = blocks(file);
      throw new PplException(
          Status.INSUFFICIENT_MEMORY,
          "cannot allocate "
              + size
              + " bytes in "
              + this
              + ", which has "
              + state(blocks).usedBytes()
              + " in use and a limit of "
              + blocks.settings.limit()
              + "; free blocks or raise ZoneOptions.limit");
    }
    return reference;
  }

  @Override
  public Memory block(long reference) {
    return withFile(
        file -> {
          long size = sizeOf(blocks(file), reference);
          return new MemoryView(file.lease(this), ZoneLayout.bytes(reference), size);
        });
  }

  /** Returns the bytes that a serialized view stood for. */
  Memory range(long offset, long length) {
    return withFile(
        file -> {
          blocks(file);
          return new MemoryView(file.lease(this), offset, length);
        });
  }

  PplException gone() {
    return unusable();
  }

  @Override
  public void free(long reference) {
    CallRecord call = lastCall.begin(calls, this);
    try {
      ZoneFile file = file();
      FileLatch latch = file.latch;
      Blocks recent = file.recentBlocks();
      acquire(call, latch, Timeouts.UNINTERRUPTIBLE);
      try {
        Blocks blocks = recent.isReady() ? recent : blocks(file);
        blocks.free(reference, sizeOf(blocks, reference));
      } catch (IndexOutOfBoundsException strayOffset) {
        throw damaged(strayOffset);
      } finally {
        latch.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  private PplException damaged(IndexOutOfBoundsException cause) {
    return new PplException(
        Status.BAD_ZONE,
        this
            + " is damaged: one of its records points outside it; look for code that writes beyond a block or after freeing it, then reset the zone",
        cause);
  }

  private long sizeOf(Blocks blocks, long reference) {
    long size = blocks.sizeOf(reference);
    if (size == 0) {
      throw new PplException(
          Status.BAD_BLOCK,
          reference
              + " is not a block in use in "
              + this
              + "; pass what this zone's allocate returned, and free it only once");
    }
    return size;
  }

  private <T> T withBlocks(Function<Blocks, T> operation) {
    return withFile(file -> operation.apply(blocks(file)));
  }

  /** For the operations that can afford a lambda. */
  private <T> T withFile(Function<ZoneFile, T> operation) {
    CallRecord call = lastCall.begin(calls, this);
    try {
      ZoneFile file = file();
      acquire(call, file.latch, Timeouts.UNINTERRUPTIBLE);
      try {
        return operation.apply(file);
      } catch (IndexOutOfBoundsException strayOffset) {
        throw damaged(strayOffset);
      } finally {
        file.latch.release(call);
      }
    } catch (Error e) {
      call.failed = true;
      throw e;
    }
  }

  @Override
  public void releaseLatches(int failedId) {
    ZoneFile file = attached;
    if (file != null) {
      file.latch.releaseIfHeld(failedId);
    }
  }

  @Override
  public void reset() {
    withBlocks(
        blocks -> {
          blocks.reset();
          return blocks;
        });
  }

  @Override
  public void verify() {
    withBlocks(blocks -> ZoneCheck.run(this, blocks));
  }

  @Override
  public State read() {
    return withBlocks(SharedZone::state);
  }

  private static State state(Blocks blocks) {
    return new State(
        ZoneLayout.blocks(blocks.memory.getLong(ZoneLayout.TALLY)),
        blocks.memory.getLong(ZoneLayout.USED_BYTES),
        blocks.heapLength());
  }

  @Override
  public String show() {
    return withBlocks(this::describe);
  }

  private String describe(Blocks blocks) {
    ZoneSettings settings = blocks.settings;
    ZoneCheck counts = ZoneCheck.run(this, blocks);
    State state = state(blocks);
    return String.format(
        Locale.ROOT,
        """
        %s: %s%s
          block size %d, alignment %d, extend size %d, limit %s
          %d blocks in use, with %d bytes
          %d blocks free, with %d bytes; %d on lookaside lists
          %d bytes reserved""",
        this,
        settings.algorithm().name().toLowerCase(Locale.ROOT).replace('_', ' '),
        settings.algorithm() == ZoneOptions.Algorithm.FIRST_FIT
            ? ""
            : " (" + settings.argument() + ")",
        settings.blockSize(),
        settings.granule(),
        settings.extendSize(),
        settings.limit() == ZoneLayout.LONGEST_HEAP ? "none" : Long.toString(settings.limit()),
        state.blocks(),
        state.usedBytes(),
        counts.freeBlocks,
        counts.freeBytes,
        counts.lookasideBlocks,
        state.reservedBytes());
  }
}
