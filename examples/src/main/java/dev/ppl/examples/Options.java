package dev.ppl.examples;

import java.util.ArrayList;
import java.util.List;

/** An example's command line. Each method takes what it asks for; {@link #end} refuses the rest. */
final class Options {
  /** A command line that makes no sense. */
  static final class BadUsage extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    BadUsage(String message) {
      super(message);
    }
  }

  private static final int MOST_PROCESSES = 250;

  private final List<String> left;

  Options(String[] args) {
    left = new ArrayList<>(List.of(args));
  }

  /** Returns the arguments of an example that takes none. */
  static String[] none(String[] args) {
    new Options(args).end();
    return args;
  }

  boolean flag(String name) {
    return left.remove(name);
  }

  /** Takes {@code --name value} or {@code --name=value}. */
  String text(String name, String otherwise) {
    for (int at = 0; at < left.size(); at++) {
      if (left.get(at).startsWith(name + "=")) {
        return left.remove(at).substring(name.length() + 1);
      }
      if (left.get(at).equals(name)) {
        left.remove(at);
        if (at == left.size()) {
          throw new BadUsage(name + " needs a value");
        }
        return left.remove(at);
      }
    }
    return otherwise;
  }

  int number(String name, int otherwise, int least, int most) {
    String text = text(name, Integer.toString(otherwise));
    long number = text.matches("[0-9]{1,18}") ? Long.parseLong(text) : -1;
    if (number < least || number > most) {
      throw new BadUsage(
          name + " is \"" + text + "\"; it must be a whole number from " + least + " to " + most);
    }
    return (int) number;
  }

  int processes() {
    int cores = Math.min(Runtime.getRuntime().availableProcessors(), MOST_PROCESSES);
    return number("--processes", Math.max(2, cores), 2, MOST_PROCESSES);
  }

  <P extends Enum<P>> P problem(P otherwise) {
    String text = text("--class", otherwise.name());
    for (P problem : otherwise.getDeclaringClass().getEnumConstants()) {
      if (problem.name().equalsIgnoreCase(text)) {
        return problem;
      }
    }
    throw new BadUsage("--class is \"" + text + "\"; it must be S, W or A");
  }

  /** Takes the first word that is no option. Call it after the options have been taken. */
  String operand(String meaning) {
    for (int at = 0; at < left.size(); at++) {
      if (!left.get(at).startsWith("-")) {
        return left.remove(at);
      }
    }
    end();
    throw new BadUsage("name " + meaning);
  }

  void end() {
    if (!left.isEmpty()) {
      throw new BadUsage("unexpected argument \"" + left.get(0) + "\"");
    }
  }
}
