package dev.ppl.core.view;

/** A handle on some shared memory. */
public interface View {
  /** Returns the right to use that memory, which ends when its section or block is closed. */
  Lease lease();
}
