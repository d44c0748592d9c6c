package dev.ppl.core.launch.detect;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A minimal class file parser, for the constant pool, the code of {@code main} and line numbers
 * (JVM specification, chapter 4).
 */
public final class ClassFile {
  private static final int ALOAD = 0x19;
  private static final int ALOAD_0 = 0x2a;
  private static final int TABLESWITCH = 0xaa;
  private static final int LOOKUPSWITCH = 0xab;
  private static final int WIDE = 0xc4;
  private static final int IINC = 0x84;

  // Within a Code attribute.
  private static final int INSTRUCTIONS_LENGTH = 4;
  private static final int INSTRUCTIONS = 8;
  private static final int HANDLER_BYTES = 8;

  private final DataInputStream in;
  private final Map<Integer, String> texts = new HashMap<>();
  private final List<Integer> classNames = new ArrayList<>();

  /** Reads the constant pool. */
  public ClassFile(byte[] bytes) throws IOException {
    in = new DataInputStream(new ByteArrayInputStream(bytes));
    in.skipNBytes(8); // magic and version
    int count = in.readUnsignedShort();
    int index = 1;
    while (index < count) {
      int tag = in.readUnsignedByte();
      switch (tag) {
        case 1 -> texts.put(index, in.readUTF());
        case 7 -> classNames.add(in.readUnsignedShort());
        case 8, 16, 19, 20 -> in.skipNBytes(2);
        case 15 -> in.skipNBytes(3);
        case 3, 4, 9, 10, 11, 12, 17, 18 -> in.skipNBytes(4);
        case 5, 6 -> in.skipNBytes(8);
        default -> throw new IOException("unknown constant " + tag + " in a class file");
      }
      index += tag == 5 || tag == 6 ? 2 : 1;
    }
  }

  static byte @Nullable [] bytesOf(String className, ClassLoader loader) throws IOException {
    try (InputStream in = loader.getResourceAsStream(className.replace('.', '/') + ".class")) {
      return in == null ? null : in.readAllBytes();
    }
  }

  /**
   * Tells whether a class's main method provably never reads its arguments, so that a child can do
   * without them.
   */
  static boolean mainIgnoresArguments(Class<?> type) {
    Method main = MainMethod.of(type);
    if (main == null || main.getParameterCount() == 0) {
      return true;
    }
    try {
      Class<?> owner = main.getDeclaringClass();
      byte[] bytes = bytesOf(owner.getName(), owner.getClassLoader());
      byte[] code = bytes == null ? null : new ClassFile(bytes).codeOfMain();
      return code != null && !loads(code, Modifier.isStatic(main.getModifiers()) ? 0 : 1);
    } catch (IOException unreadable) {
      return false;
    }
  }

  /**
   * Returns where the first method of a name begins, as in {@code Main.java:12}, or null if the
   * class was compiled without that information. Call it once at most.
   *
   * @param descriptor null for any
   */
  @Nullable String locate(String method, @Nullable String descriptor) throws IOException {
    skipToMethods();
    byte[] code = findCode(method, descriptor);
    int line = code == null ? 0 : firstLine(ByteBuffer.wrap(code));
    for (int attributes = in.readUnsignedShort(); attributes > 0 && line > 0; attributes--) {
      boolean isSourceFile = "SourceFile".equals(texts.get(in.readUnsignedShort()));
      int length = in.readInt();
      if (isSourceFile) {
        return texts.get(in.readUnsignedShort()) + ":" + line;
      }
      in.skipNBytes(length);
    }
    return null;
  }

  private int firstLine(ByteBuffer code) {
    code.position(INSTRUCTIONS + code.getInt(INSTRUCTIONS_LENGTH));
    int handlers = code.getChar();
    code.position(code.position() + handlers * HANDLER_BYTES);
    for (int attributes = code.getChar(); attributes > 0; attributes--) {
      boolean isLines = "LineNumberTable".equals(texts.get((int) code.getChar()));
      int length = code.getInt();
      if (isLines && code.getChar(code.position()) > 0) {
        return code.getChar(code.position() + 4); // after the count and the first entry's offset
      }
      code.position(code.position() + length);
    }
    return 0;
  }

  /** Returns every text among the constants: names, descriptors and string literals. */
  Iterable<String> texts() {
    return texts.values();
  }

  /** Returns the class constants in their internal form, such as {@code java/lang/String}. */
  public List<String> classConstants() {
    List<String> names = new ArrayList<>();
    for (int index : classNames) {
      names.add(texts.getOrDefault(index, ""));
    }
    return names;
  }

  /** Returns the binary names of the classes that constants and descriptors refer to. */
  List<String> referencedClasses() {
    List<String> names = new ArrayList<>();
    for (String constant : classConstants()) {
      names.add(constant.replace('/', '.'));
    }
    for (String text : texts.values()) {
      int start = text.indexOf('L');
      while (start >= 0) {
        int end = start + 1;
        while (end < text.length() && ";<".indexOf(text.charAt(end)) < 0) {
          end++;
        }
        if (end < text.length()) {
          names.add(text.substring(start + 1, end).replace('/', '.'));
        }
        start = text.indexOf('L', end);
      }
    }
    return names;
  }

  private byte @Nullable [] codeOfMain() throws IOException {
    skipToMethods();
    byte[] code = findCode("main", "([Ljava/lang/String;)V");
    return code == null
        ? null
        : Arrays.copyOfRange(
            code, INSTRUCTIONS, INSTRUCTIONS + ByteBuffer.wrap(code).getInt(INSTRUCTIONS_LENGTH));
  }

  private void skipToMethods() throws IOException {
    in.skipNBytes(6); // flags, this class, superclass
    in.skipNBytes(2L * in.readUnsignedShort());
    byte[] unusedOfFields = findCode("", null);
  }

  /** Reads past a table of fields or methods, and returns the Code attribute of the first match. */
  private byte @Nullable [] findCode(String name, @Nullable String descriptor) throws IOException {
    byte[] found = null;
    for (int members = in.readUnsignedShort(); members > 0; members--) {
      in.skipNBytes(2);
      boolean matches = name.equals(texts.get(in.readUnsignedShort()));
      String type = texts.get(in.readUnsignedShort());
      matches &= descriptor == null || descriptor.equals(type);
      for (int attributes = in.readUnsignedShort(); attributes > 0; attributes--) {
        boolean isCode = "Code".equals(texts.get(in.readUnsignedShort()));
        int length = in.readInt();
        if (matches && isCode && found == null) {
          found = in.readNBytes(length);
        } else {
          in.skipNBytes(length);
        }
      }
    }
    return found;
  }

  private static boolean loads(byte[] bytes, int local) {
    ByteBuffer code = ByteBuffer.wrap(bytes);
    for (int at = 0; at < bytes.length; at += instructionLength(code, at)) {
      int opcode = bytes[at] & 0xff;
      if (opcode == ALOAD_0 + local
          || (opcode == ALOAD && bytes[at + 1] == local)
          || (opcode == WIDE && bytes[at + 1] == ALOAD && code.getShort(at + 2) == local)) {
        return true;
      }
    }
    return false;
  }

  private static int instructionLength(ByteBuffer code, int at) {
    int opcode = code.get(at) & 0xff;
    int table = (at + 4) & ~3;
    return switch (opcode) {
      case TABLESWITCH ->
          table - at + 12 + 4 * (code.getInt(table + 8) - code.getInt(table + 4) + 1);
      case LOOKUPSWITCH -> table - at + 8 + 8 * code.getInt(table + 4);
      case WIDE -> (code.get(at + 1) & 0xff) == IINC ? 6 : 4;
      case 0x10, 0x12, 0x15, 0x16, 0x17, 0x18, ALOAD, 0x36, 0x37, 0x38, 0x39, 0x3a, 0xa9, 0xbc -> 2;
      case 0x11, 0x13, 0x14, IINC, 0xbb, 0xbd, 0xc0, 0xc1, 0xc6, 0xc7 -> 3;
      case 0xc5 -> 4;
      case 0xb9, 0xba, 0xc8, 0xc9 -> 5;
      default -> (opcode >= 0x99 && opcode <= 0xa8) || (opcode >= 0xb2 && opcode <= 0xb8) ? 3 : 1;
    };
  }
}
