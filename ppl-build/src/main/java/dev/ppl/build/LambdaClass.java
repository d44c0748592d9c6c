package dev.ppl.build;

import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SUPER;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.H_NEWINVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Makes the class of a lambda ahead of time, with the members that the JDK would give it.
 *
 * <p>If stack or heap runs out while Java 25 links a lambda, it throws {@link
 * BootstrapMethodError}, and does so at that place for ever after. A class that it failed to load
 * for the same reason is loaded at the next try.
 */
final class LambdaClass {
  /** The JDK's own infix, which stack traces have made familiar. */
  static final String INFIX = "$$Lambda$";

  private static final String FACTORY = "create";
  private static final String INSTANCE = "instance";
  private static final Type OBJECT = Type.getType(Object.class);

  private final ClassNode lambda = new ClassNode();
  private final Type self;
  private final Type capturingClass;
  private final LambdaSite site;
  private final Method constructor;

  private LambdaClass(ClassNode owner, int number, LambdaSite site) {
    this.site = site;
    self = Type.getObjectType(owner.name + INFIX + number);
    capturingClass = Type.getObjectType(owner.name);
    constructor = new Method("<init>", Type.VOID_TYPE, site.factory().getArgumentTypes());
    lambda.visit(
        owner.version,
        ACC_FINAL | ACC_SUPER | ACC_SYNTHETIC,
        self.getInternalName(),
        null,
        OBJECT.getInternalName(),
        interfaceNames());
    lambda.visitNestHost(owner.nestHostClass == null ? owner.name : owner.nestHostClass);
  }

  /** Replaces each lambda of a class by a call to a new class, and returns those classes. */
  static List<ClassNode> extractAll(ClassNode owner) {
    List<ClassNode> lambdas = new ArrayList<>();
    for (MethodNode method : owner.methods) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        if (instruction instanceof InvokeDynamicInsnNode call && LambdaSite.isLambda(call)) {
          ClassNode lambda = new LambdaClass(owner, lambdas.size(), LambdaSite.of(call)).generate();
          lambdas.add(lambda);
          method.instructions.set(
              call, new MethodInsnNode(INVOKESTATIC, lambda.name, FACTORY, call.desc));
        }
      }
    }
    return lambdas;
  }

  private String[] interfaceNames() {
    Set<Type> interfaces = new LinkedHashSet<>(site.interfaces());
    if (site.serializable()) {
      interfaces.add(Type.getType(Serializable.class));
    }
    return interfaces.stream().map(Type::getInternalName).toArray(String[]::new);
  }

  private ClassNode generate() {
    addFieldsAndConstructor();
    if (site.captures().isEmpty()) {
      addCachingFactory();
    } else {
      addFactory();
    }
    site.erased().forEach(this::addInterfaceMethod);
    if (site.serializable()) {
      addWriteReplace();
    }
    return lambda;
  }

  private void addFieldsAndConstructor() {
    GeneratorAdapter code = beginMethod(ACC_PRIVATE, constructor.getName(), constructorType());
    code.loadThis();
    code.invokeConstructor(OBJECT, new Method("<init>", "()V"));
    for (int i = 0; i < site.captures().size(); i++) {
      Type type = site.captures().get(i);
      lambda.visitField(ACC_PRIVATE | ACC_FINAL, fieldName(i), type.getDescriptor(), null, null);
      code.loadThis();
      code.loadArg(i);
      code.putField(self, fieldName(i), type);
    }
    code.returnValue();
  }

  private Type constructorType() {
    return Type.getMethodType(constructor.getDescriptor());
  }

  private void addFactory() {
    GeneratorAdapter code = beginMethod(ACC_STATIC, FACTORY, site.factory());
    construct(code);
    code.returnValue();
  }

  /** Not a static initializer, in which an Error would spoil the class for good. */
  private void addCachingFactory() {
    lambda.visitField(ACC_PRIVATE | ACC_STATIC, INSTANCE, self.getDescriptor(), null, null);
    GeneratorAdapter code = beginMethod(ACC_STATIC, FACTORY, site.factory());
    Label missing = code.newLabel();
    code.getStatic(self, INSTANCE, self);
    code.dup();
    code.ifNull(missing);
    code.returnValue();
    code.mark(missing);
    code.visitFrame(F_NEW, 0, new Object[0], 1, new Object[] {self.getInternalName()});
    code.pop();
    construct(code);
    code.dup();
    code.putStatic(self, INSTANCE, self);
    code.returnValue();
  }

  private void construct(GeneratorAdapter code) {
    code.newInstance(self);
    code.dup();
    code.loadArgs();
    code.invokeConstructor(self, constructor);
  }

  private void addInterfaceMethod(Type erased) {
    GeneratorAdapter code = beginMethod(ACC_PUBLIC, site.method(), erased);
    Handle body = site.body();
    Type owner = Type.getObjectType(body.getOwner());
    List<Type> parameters = new ArrayList<>(List.of(Type.getArgumentTypes(body.getDesc())));
    Type result = Type.getReturnType(body.getDesc());
    int opcode = INVOKESTATIC;
    if (body.getTag() == H_NEWINVOKESPECIAL) {
      opcode = INVOKESPECIAL;
      result = owner;
      code.newInstance(owner);
      code.dup();
    } else if (body.getTag() != H_INVOKESTATIC) {
      opcode = body.isInterface() ? INVOKEINTERFACE : INVOKEVIRTUAL;
      parameters.add(0, owner);
    }
    int captures = site.captures().size();
    for (int i = 0; i < captures; i++) {
      loadCapture(code, i);
    }
    for (int i = 0; i < erased.getArgumentCount(); i++) {
      Type instantiated = site.instantiated().getArgumentTypes()[i];
      code.loadArg(i);
      convert(code, erased.getArgumentTypes()[i], instantiated);
      convert(code, instantiated, parameters.get(captures + i));
    }
    code.visitMethodInsn(
        opcode, body.getOwner(), body.getName(), body.getDesc(), body.isInterface());
    // A method that returns nothing may leave the body's result on the stack.
    if (erased.getReturnType().getSort() != Type.VOID) {
      convert(code, result, erased.getReturnType());
    }
    code.returnValue();
  }

  private static void convert(GeneratorAdapter code, Type from, Type to) {
    if (from.equals(to)) {
      return;
    }
    if (isPrimitive(from) && isPrimitive(to)) {
      code.cast(from, to);
    } else if (isPrimitive(from)) {
      code.valueOf(from);
    } else if (isPrimitive(to)) {
      code.unbox(to);
    } else {
      code.checkCast(to);
    }
  }

  private static boolean isPrimitive(Type type) {
    return type.getSort() < Type.ARRAY;
  }

  private void addWriteReplace() {
    GeneratorAdapter code =
        beginMethod(ACC_PRIVATE | ACC_FINAL, "writeReplace", Type.getMethodType(OBJECT));
    code.newInstance(Type.getType(SerializedLambda.class));
    code.dup();
    code.push(capturingClass);
    code.push(site.factory().getReturnType().getInternalName());
    code.push(site.method());
    code.push(site.erased().get(0).getDescriptor());
    code.push(site.body().getTag());
    code.push(site.body().getOwner());
    code.push(site.body().getName());
    code.push(site.body().getDesc());
    code.push(site.instantiated().getDescriptor());
    code.push(site.captures().size());
    code.newArray(OBJECT);
    for (int i = 0; i < site.captures().size(); i++) {
      code.dup();
      code.push(i);
      loadCapture(code, i);
      code.valueOf(site.captures().get(i));
      code.arrayStore(OBJECT);
    }
    code.invokeConstructor(
        Type.getType(SerializedLambda.class),
        Method.getMethod(SerializedLambda.class.getConstructors()[0]));
    code.returnValue();
  }

  private void loadCapture(GeneratorAdapter code, int index) {
    code.loadThis();
    code.getField(self, fieldName(index), site.captures().get(index));
  }

  private static String fieldName(int capture) {
    return "arg$" + (capture + 1);
  }

  private GeneratorAdapter beginMethod(int access, String name, Type type) {
    return new GeneratorAdapter(access, new Method(name, type.getDescriptor()), null, null, lambda);
  }
}
