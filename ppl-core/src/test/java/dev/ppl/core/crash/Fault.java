package dev.ppl.core.crash;

/** How the victim's operation is cut short. */
enum Fault {
  /** Its process dies. */
  DEATH,
  /** An Error is thrown once, as when the heap is full for a moment. Clean-up in handlers works. */
  ERROR,
  /** An Error is thrown, and again at each later access by that call, as when out of stack. */
  REPEATED_ERROR
}
