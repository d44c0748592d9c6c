package dev.ppl.it.compatibility;

import dev.ppl.MemoryOptions;
import dev.ppl.Ppl;
import dev.ppl.SharedMemory;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Random;

/**
 * Writes a file-backed section, or prints all of one, so that two versions of the library can be
 * compared. It is compiled against every release, and so may use only the API of the first.
 */
public final class SectionFile {
  private static final int ROW_BYTES = 64;
  private static final int ROWS = 100; // more than a page, and not a whole number of pages

  private SectionFile() {}

  /** Takes {@code write FILE} or {@code print FILE}. */
  public static void main(String[] args) {
    MemoryOptions file = MemoryOptions.defaults().file(Path.of(args[1]));
    switch (args[0]) {
      case "write" -> write(file);
      case "print" -> print(file);
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  private static void write(MemoryOptions file) {
    Random random = new Random(1); // its algorithm is specified, so every JDK gives these values
    try (SharedMemory section = Ppl.createSharedMemory("rows", ROWS * ROW_BYTES, file)) {
      for (long at = 0; at < section.size(); at += ROW_BYTES) {
        section.setByte(at, (byte) random.nextInt());
        section.setShort(at + 2, (short) random.nextInt());
        section.setInt(at + 4, random.nextInt());
        section.setLong(at + 8, random.nextLong());
        section.setDouble(at + 16, random.nextDouble());
        section.setFloat(at + 24, random.nextFloat());
        section.slice(at + 28, 4).asInts().set(0, random.nextInt());
        section.slice(at + 32, 8).asLongs().set(0, random.nextLong());
        section.slice(at + 40, 8).asDoubles().set(0, random.nextDouble());
        section.slice(at + 48, 4).asFloats().set(0, random.nextFloat());
        byte[] rest = new byte[ROW_BYTES - 52];
        random.nextBytes(rest);
        section.setBytes(at + 52, rest);
      }
      section.flush();
    }
  }

  private static void print(MemoryOptions file) {
    try (SharedMemory section = Ppl.createSharedMemory("rows", 0, file)) {
      if (section.size() != ROWS * ROW_BYTES) {
        throw new IllegalStateException("the section has " + section.size() + " bytes");
      }
      for (long at = 0; at < section.size(); at += ROW_BYTES) {
        System.out.println("byte " + section.getByte(at));
        System.out.println("short " + section.getShort(at + 2));
        System.out.println("int " + section.getInt(at + 4));
        System.out.println("long " + section.getLong(at + 8));
        System.out.println("double " + section.getDouble(at + 16));
        System.out.println("float " + section.getFloat(at + 24));
        System.out.println("ints " + section.slice(at + 28, 4).asInts().get(0));
        System.out.println("longs " + section.slice(at + 32, 8).asLongs().get(0));
        System.out.println("doubles " + section.slice(at + 40, 8).asDoubles().get(0));
        System.out.println("floats " + section.slice(at + 48, 4).asFloats().get(0));
        byte[] row = new byte[ROW_BYTES];
        section.getBytes(at, row);
        System.out.println("row " + HexFormat.of().formatHex(row));
      }
    }
  }
}
