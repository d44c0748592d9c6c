package dev.ppl.build;

import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.F_FULL;
import static org.objectweb.asm.Opcodes.NOP;

import java.util.List;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Keeps HotSpot from inlining the methods that are marked {@code OutOfLine}, by adding unreachable
 * code at their ends. The JDK's own annotation for that works only in the JDK's classes.
 */
final class Padding {
  /** A constant in the added code, by which a padded class is known. */
  static final String MARK = "padding$";

  /** HotSpot's {@code FreqInlineSize}: it inlines no method with more bytes of code. */
  private static final int LONGEST_INLINED = 325;

  private Padding() {}

  static void padMarkedMethods(ClassNode type) {
    for (MethodNode method : type.methods) {
      if (isMarked(method)) {
        pad(method);
      }
    }
  }

  private static boolean isMarked(MethodNode method) {
    List<AnnotationNode> annotations = method.invisibleAnnotations;
    return annotations != null
        && annotations.stream().anyMatch(annotation -> annotation.desc.endsWith("OutOfLine;"));
  }

  private static void pad(MethodNode method) {
    // The verifier checks unreachable code too, and so needs a frame for it.
    method.visitFrame(F_FULL, 0, new Object[0], 0, new Object[0]);
    method.visitLdcInsn(MARK);
    for (int i = 0; i < LONGEST_INLINED; i++) {
      method.visitInsn(NOP);
    }
    method.visitInsn(ACONST_NULL);
    method.visitInsn(ATHROW);
  }
}
