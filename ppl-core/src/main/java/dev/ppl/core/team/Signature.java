package dev.ppl.core.team;

import dev.ppl.Team;

/** Says in 31 bits which collective a member has called, so that the others can compare. */
final class Signature {
  static final int AWAIT = 1;
  static final int REDUCE_DOUBLE = 2;
  static final int REDUCE_LONG = 3;
  static final int REDUCE_ARRAY = 4;
  static final int GATHER = 5;
  static final int BROADCAST = 6;

  private static final int ARGUMENT_SHIFT = 8;

  private Signature() {}

  /** Adds an argument that all members must agree on. */
  static int of(int collective, int argument) {
    return argument << ARGUMENT_SHIFT | collective;
  }

  @SuppressWarnings("EnumOrdinal") // The enum grows only at its end.
  static int of(int collective, Team.Op op) {
    return op.ordinal() << ARGUMENT_SHIFT | collective;
  }

  /** Returns the call as a program would write it. */
  static String describe(int signature) {
    int argument = signature >>> ARGUMENT_SHIFT;
    return switch (signature & ((1 << ARGUMENT_SHIFT) - 1)) {
      case AWAIT -> "await()";
      case REDUCE_DOUBLE -> "allReduce(double, " + op(argument) + ")";
      case REDUCE_LONG -> "allReduce(long, " + op(argument) + ")";
      case REDUCE_ARRAY -> "allReduce(double[], " + op(argument) + ")";
      case GATHER -> "allGather(value)";
      case BROADCAST -> "broadcast(" + argument + ", value)";
      default -> "an unknown collective";
    };
  }

  private static String op(int ordinal) {
    Team.Op[] ops = Team.Op.values();
    return ordinal < ops.length ? ops[ordinal].name() : "an unknown operation";
  }
}
