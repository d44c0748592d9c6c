package dev.ppl.core.tasks.wire;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Reads which classes a class file refers to; see section 4.4 of the JVM specification. */
final class ConstantPool {
  private static final int HEADER_BYTES = 8;
  private static final int UTF8 = 1;
  private static final int LONG = 5;
  private static final int DOUBLE = 6;
  private static final int CLASS = 7;

  /** The length of each other kind of entry after its tag, by tag. */
  private static final int[] LENGTHS = {
    0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2
  };

  private ConstantPool() {}

  /** Returns the names in their internal form, such as {@code java/lang/String}. */
  static List<String> classNames(byte[] classFile) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(classFile));
    in.skipNBytes(HEADER_BYTES);
    String[] texts = new String[in.readUnsignedShort()];
    List<Integer> references = new ArrayList<>();
    int entry = 1;
    while (entry < texts.length) {
      int tag = in.readUnsignedByte();
      if (tag == UTF8) {
        texts[entry] = in.readUTF();
      } else if (tag == CLASS) {
        references.add(in.readUnsignedShort());
      } else {
        in.skipNBytes(LENGTHS[tag]);
      }
      entry += tag == LONG || tag == DOUBLE ? 2 : 1;
    }
    List<String> names = new ArrayList<>();
    for (int reference : references) {
      names.add(texts[reference]);
    }
    return names;
  }
}
