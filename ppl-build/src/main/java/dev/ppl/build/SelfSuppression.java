package dev.ppl.build;

import static org.objectweb.asm.Opcodes.ACC_INTERFACE;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Keeps a full heap from being reported as an {@link IllegalArgumentException}, which the library's
 * handlers for Errors would miss.
 *
 * <p>The JVM throws one and the same {@link OutOfMemoryError} again and again. If both the body of
 * a try-with-resources and its {@code close} do, {@link Throwable#addSuppressed} refuses. That
 * happens in the library's own statements, and inside the JDK's file operations. So each such call
 * is moved into a method of this form:
 *
 * <pre>
 * try {
 *   return theCall(...);
 * } catch (IllegalArgumentException e) {
 *   throw e.getCause() instanceof OutOfMemoryError ? e.getCause() : e;
 * }
 * </pre>
 */
final class SelfSuppression {
  static final String PREFIX = "guarded$";
  private static final Type REFUSAL = Type.getType(IllegalArgumentException.class);
  private static final Method GET_CAUSE = Method.getMethod("Throwable getCause()");

  private SelfSuppression() {}

  static void guardCalls(ClassNode type) {
    boolean isInterface = (type.access & ACC_INTERFACE) != 0;
    for (MethodNode method : List.copyOf(type.methods)) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof MethodInsnNode call && needsGuard(call)) {
          Method guard = guardFor(call);
          if (!declares(type, guard)) {
            addGuard(type, guard, call);
          }
          method.instructions.set(
              call,
              new MethodInsnNode(
                  INVOKESTATIC, type.name, guard.getName(), guard.getDescriptor(), isInterface));
        }
      }
    }
  }

  private static boolean needsGuard(MethodInsnNode call) {
    return call.getOpcode() != INVOKESPECIAL
        && switch (call.owner) {
          case "java/nio/file/Files" -> true;
          case "java/nio/file/Path" -> call.name.equals("toRealPath") || call.name.equals("toUri");
          case "java/nio/channels/FileChannel" -> call.name.equals("open");
          default -> call.name.equals("addSuppressed");
        };
  }

  private static Method guardFor(MethodInsnNode call) {
    List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(call.desc)));
    if (call.getOpcode() != INVOKESTATIC) {
      parameters.add(0, Type.getObjectType(call.owner));
    }
    return new Method(
        PREFIX + call.name, Type.getReturnType(call.desc), parameters.toArray(new Type[0]));
  }

  private static boolean declares(ClassNode type, Method wanted) {
    return type.methods.stream().anyMatch(m -> wanted.equals(new Method(m.name, m.desc)));
  }

  private static void addGuard(ClassNode type, Method guard, MethodInsnNode call) {
    GeneratorAdapter code =
        new GeneratorAdapter(ACC_PRIVATE | ACC_STATIC | ACC_SYNTHETIC, guard, null, null, type);
    Label start = code.mark();
    code.loadArgs();
    code.visitMethodInsn(call.getOpcode(), call.owner, call.name, call.desc, call.itf);
    code.returnValue();
    code.catchException(start, code.mark(), REFUSAL);
    declareStack(code, REFUSAL);
    Label rethrow = code.newLabel();
    code.dup();
    code.invokeVirtual(REFUSAL, GET_CAUSE);
    code.instanceOf(Type.getType(OutOfMemoryError.class));
    code.ifZCmp(GeneratorAdapter.EQ, rethrow);
    code.invokeVirtual(REFUSAL, GET_CAUSE);
    code.mark(rethrow);
    declareStack(code, GET_CAUSE.getReturnType());
    code.throwException();
  }

  private static void declareStack(GeneratorAdapter code, Type onlyValue) {
    code.visitFrame(F_NEW, 0, new Object[0], 1, new Object[] {onlyValue.getInternalName()});
  }
}
