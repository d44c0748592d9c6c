package dev.ppl.core.tasks.wire;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.SerializedLambda;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the instances of one class are taken apart. What they have in common is the description, from
 * which the other end makes an {@link ObjectFactory}.
 *
 * <p>A description is the kind, a class's name, the version of its code, and a list of strings.
 */
class Shape {
  /** The parts are the captures; the strings are those of a {@link SerializedLambda}. */
  static final byte LAMBDA = 1;

  /** The parts are the components; the strings are their names. */
  static final byte RECORD = 2;

  /** The one part is the constant's name. */
  static final byte ENUM = 3;

  /** The parts are the elements of an array of objects. */
  static final byte ARRAY = 4;

  /** Another object stands in for each instance. */
  static final byte REPLACED = 5;

  /** Like {@link #REPLACED}, for a view of shared memory; see {@link ViewCache}. */
  static final byte VIEW = 6;

  /** Only Java serialization can take it apart. */
  static final byte OPAQUE = 7;

  // These have tags of their own.
  static final byte TEXT = 8;
  static final byte PRIMITIVE_ARRAY = 9;
  static final byte LIST = 10;

  final byte kind;
  final byte[] description;
  final int id;

  /** Makes a shape that needs no description, since none is sent. */
  Shape(byte kind) {
    this.kind = kind;
    description = new byte[0];
    id = DescriptionTable.NO_ID;
  }

  Shape(byte kind, Class<?> type, List<String> details, Wire wire) throws IOException {
    this.kind = kind;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeByte(kind);
    out.writeUTF(type.getName());
    wire.codeCheck.writeVersion(type, out);
    out.writeInt(details.size());
    for (String detail : details) {
      out.writeUTF(detail);
    }
    description = bytes.toByteArray();
    id = wire.intern(description);
  }

  /** Returns an instance's parts, which the caller must not change. */
  @Nullable Object[] parts(Object value) throws ReflectiveOperationException {
    return switch (kind) {
      case ENUM -> new Object[] {((Enum<?>) value).name()};
      case LIST -> ((List<?>) value).toArray();
      default -> (Object[]) value;
    };
  }

  /** Returns what stands in for an instance. */
  Object replace(Object value) throws IOException, ReflectiveOperationException {
    return value;
  }
}
