package dev.ppl.shm.jna;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A C function of seven longs, called straight through the libffi within JNA. A method that JNA has
 * bound passes through libffi twice, and saves {@code errno}. Sparing that takes a twentieth off a
 * barrier's round when its members sleep.
 */
public final class PreparedCall {
  /*
   * libffi takes its arguments as an array of pointers in native memory, so each call under way
   * needs a frame of its own there. Threads share a fixed set, so that a call allocates nothing and
   * a thread that ends leaves nothing behind. Like JNA's own bindings, the set is never freed.
   *
   * A frame, in longs: the pointers to the arguments, the arguments, the result, and one to spare.
   */

  /** What a call returns if it was not made, and what most C functions return if they fail. */
  public static final long FAILED = -1;

  private static final int FRAMES = Long.SIZE;
  private static final int ARITY = 7;
  private static final int ARGUMENTS_AT = ARITY;
  private static final int RESULT_AT = 2 * ARITY;
  private static final int FRAME_LENGTH = 16;

  /** JNA puts the platform's calling convention in its place. */
  private static final int DEFAULT_ABI = 0;

  private final long function;
  private final long callInterface;
  private final long address;
  private final LongBuffer frames;

  /** A bit for each frame. One that an Error leaves set costs only speed. */
  private final AtomicLong inUse = new AtomicLong();

  private PreparedCall(long function, long longType) {
    this.function = function;
    int parameterTypes = FRAMES * FRAME_LENGTH;
    long[] contents = new long[parameterTypes + ARITY];
    int bytes = contents.length * Long.BYTES;
    address = Native.malloc(bytes);
    if (address == 0) {
      throw new IllegalStateException("no native memory");
    }
    for (int i = 0; i < ARITY; i++) {
      contents[parameterTypes + i] = longType;
      for (int frame = 0; frame < parameterTypes; frame += FRAME_LENGTH) {
        contents[frame + i] = addressOf(frame + ARGUMENTS_AT + i);
      }
    }
    Pointer memory = new Pointer(address);
    memory.write(0, contents, 0, contents.length);
    frames = memory.getByteBuffer(0, bytes).order(ByteOrder.nativeOrder()).asLongBuffer();
    callInterface = Native.ffi_prep_cif(DEFAULT_ABI, ARITY, longType, addressOf(parameterTypes));
  }

  /** Prepares a function of the C library, or returns null if this JNA does not allow that. */
  public static @Nullable PreparedCall of(String name) {
    try {
      JnaShortcut jna = JnaShortcut.open();
      return jna == null ? null : new PreparedCall(jna.find(name), jna.longType);
    } catch (ReflectiveOperationException | RuntimeException declined) {
      return null;
    }
  }

  /** Returns the function's result, or {@link #FAILED} if too many calls are under way. */
  public long call(long a, long b, long c, long d, long e, long f, long g) {
    long bit = claimFrame();
    if (bit == 0) {
      return FAILED;
    }
    try {
      int frame = Long.numberOfTrailingZeros(bit) * FRAME_LENGTH;
      int at = frame + ARGUMENTS_AT;
      frames.put(at, a).put(at + 1, b).put(at + 2, c).put(at + 3, d);
      frames.put(at + 4, e).put(at + 5, f).put(at + 6, g);
      Native.ffi_call(callInterface, function, addressOf(frame + RESULT_AT), addressOf(frame));
      return frames.get(frame + RESULT_AT);
    } finally {
      inUse.getAndAdd(-bit);
    }
  }

  /** Returns the frame's bit, or 0 if none is free. */
  private long claimFrame() {
    while (true) {
      long used = inUse.get();
      long bit = Long.lowestOneBit(~used);
      if (bit == 0 || inUse.compareAndSet(used, used | bit)) {
        return bit;
      }
    }
  }

  private long addressOf(int index) {
    return address + (long) index * Long.BYTES;
  }
}
