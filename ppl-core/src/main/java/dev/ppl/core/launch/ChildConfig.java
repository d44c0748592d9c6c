package dev.ppl.core.launch;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What a parent tells its child in a file, because a command line is limited in length, is visible
 * to other users, and carries only the characters of the locale.
 *
 * @param urls class path entries that {@code -cp} cannot express
 * @param classes the bytes, by binary name, of classes that exist only in the parent's memory
 */
record ChildConfig(
    String mainClass,
    List<String> arguments,
    Map<String, String> properties,
    List<String> urls,
    Map<String, byte[]> classes) {

  private static final long MAGIC = 0x50504c4c41554e31L; // "PPLLAUN1"

  byte[] encode() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeLong(MAGIC);
    writeText(out, mainClass);
    writeTexts(out, arguments);
    out.writeInt(properties.size());
    for (Map.Entry<String, String> property : properties.entrySet()) {
      writeText(out, property.getKey());
      writeText(out, property.getValue());
    }
    writeTexts(out, urls);
    out.writeInt(classes.size());
    for (Map.Entry<String, byte[]> type : classes.entrySet()) {
      writeText(out, type.getKey());
      out.writeInt(type.getValue().length);
      out.write(type.getValue());
    }
    return bytes.toByteArray();
  }

  static ChildConfig decode(byte[] bytes) throws IOException {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (bytes.length < Long.BYTES || in.getLong() != MAGIC) {
      throw new IOException("it was not written by this version of the library");
    }
    String mainClass = readText(in);
    List<String> arguments = readTexts(in);
    Map<String, String> properties = new HashMap<>();
    for (int left = in.getInt(); left > 0; left--) {
      properties.put(readText(in), readText(in));
    }
    List<String> urls = readTexts(in);
    Map<String, byte[]> classes = new HashMap<>();
    for (int left = in.getInt(); left > 0; left--) {
      String name = readText(in);
      byte[] code = new byte[in.getInt()];
      in.get(code);
      classes.put(name, code);
    }
    return new ChildConfig(mainClass, arguments, properties, urls, classes);
  }

  private static void writeTexts(DataOutputStream out, List<String> texts) throws IOException {
    out.writeInt(texts.size());
    for (String text : texts) {
      writeText(out, text);
    }
  }

  // Writes raw UTF-16 units, because a charset would replace a lone surrogate.
  private static void writeText(DataOutputStream out, String text) throws IOException {
    out.writeInt(text.length());
    out.writeChars(text);
  }

  private static List<String> readTexts(ByteBuffer in) {
    List<String> texts = new ArrayList<>();
    for (int left = in.getInt(); left > 0; left--) {
      texts.add(readText(in));
    }
    return texts;
  }

  private static String readText(ByteBuffer in) {
    char[] text = new char[in.getInt()];
    for (int i = 0; i < text.length; i++) {
      text[i] = in.getChar();
    }
    return new String(text);
  }
}
