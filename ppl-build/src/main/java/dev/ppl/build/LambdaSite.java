package dev.ppl.build;

import java.lang.invoke.LambdaMetafactory;
import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/**
 * What an {@code invokedynamic} tells {@link LambdaMetafactory} about a lambda.
 *
 * @param factory takes the captured values, and returns the functional interface
 * @param interfaces that interface, and then any marker interfaces
 * @param method the name of the method to implement
 * @param erased that method's type, and then those of its bridges
 * @param instantiated its type with the type variables filled in
 * @param body the method that it calls
 */
record LambdaSite(
    Type factory,
    List<Type> interfaces,
    String method,
    List<Type> erased,
    Type instantiated,
    Handle body,
    boolean serializable) {

  static boolean isLambda(InvokeDynamicInsnNode instruction) {
    return instruction.bsm.getOwner().equals(Type.getInternalName(LambdaMetafactory.class));
  }

  static LambdaSite of(InvokeDynamicInsnNode instruction) {
    Object[] arguments = instruction.bsmArgs;
    Type factory = Type.getMethodType(instruction.desc);
    List<Type> interfaces = new ArrayList<>(List.of(factory.getReturnType()));
    List<Type> erased = new ArrayList<>(List.of((Type) arguments[0]));
    int flags = arguments.length > 3 ? (int) arguments[3] : 0;
    int next = 4;
    if ((flags & LambdaMetafactory.FLAG_MARKERS) != 0) {
      next = readCountedTypes(arguments, next, interfaces);
    }
    if ((flags & LambdaMetafactory.FLAG_BRIDGES) != 0) {
      readCountedTypes(arguments, next, erased);
    }
    return new LambdaSite(
        factory,
        interfaces,
        instruction.name,
        erased,
        (Type) arguments[2],
        (Handle) arguments[1],
        (flags & LambdaMetafactory.FLAG_SERIALIZABLE) != 0);
  }

  /** Returns the index that follows the types. */
  private static int readCountedTypes(Object[] arguments, int countAt, List<Type> types) {
    int end = countAt + 1 + (int) arguments[countAt];
    for (int i = countAt + 1; i < end; i++) {
      types.add((Type) arguments[i]);
    }
    return end;
  }

  List<Type> captures() {
    return List.of(factory.getArgumentTypes());
  }
}
