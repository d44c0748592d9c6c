package dev.ppl.spi;

import dev.ppl.PplException;
import dev.ppl.SharedMemory;
import dev.ppl.Status;

/** The rules for the lengths of shared arrays. */
public final class ArrayLengths {
  /** Some JVMs keep a few words of an array for its header. */
  private static final int LONGEST_ON_HEAP = Integer.MAX_VALUE - 8;

  private ArrayLengths() {}

  /**
   * Returns the size of the section for an array. A section cannot be empty, so an empty array gets
   * one byte, in which no value fits.
   *
   * @param width the bytes of one value
   * @throws IllegalArgumentException if the length is negative or the size would overflow
   */
  public static long sectionBytes(long length, int width) {
    if (length < 0 || length > Long.MAX_VALUE / width) {
      throw new IllegalArgumentException(
          "an array cannot have "
              + length
              + " values of "
              + width
              + " bytes; give a length from 0 to what the memory can hold"
              + (length < 0 ? ", and compute it as a long so that it does not overflow" : ""));
    }
    return Math.max(1, length * width);
  }

  /**
   * Checks that a section is an array of the given length, and closes it if not.
   *
   * @throws IllegalArgumentException if it has another length
   */
  public static void checkSection(SharedMemory section, long length, int width) {
    long found = section.size() / width;
    if (found != length) {
      String name = section.name();
      section.close();
      throw new IllegalArgumentException(
          "array \""
              + name
              + "\" has "
              + found
              + " values of "
              + width
              + " bytes, not "
              + length
              + "; give the same type and length everywhere, or choose another name");
    }
  }

  /**
   * Returns a length as that of a Java array.
   *
   * @throws PplException with {@link Status#LIMIT_EXCEEDED} if it is too great
   */
  public static int onHeap(long length) {
    if (length > LONGEST_ON_HEAP) {
      throw new PplException(
          Status.LIMIT_EXCEEDED,
          "a Java array cannot hold " + length + " values; copy a slice at a time");
    }
    return (int) length;
  }
}
