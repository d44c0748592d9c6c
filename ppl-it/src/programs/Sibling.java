/** The source launcher compiles this file only when it is first needed. */
class Sibling {
  static String greeting() {
    return "hello from a second file";
  }
}
