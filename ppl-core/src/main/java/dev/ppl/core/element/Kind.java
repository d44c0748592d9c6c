package dev.ppl.core.element;

/** The kinds of element. Their order is part of the layout. */
public enum Kind {
  BARRIER("barrier", false),
  SEMAPHORE("semaphore", false),
  SPIN_LOCK("spin lock", false),
  EVENT("event", false),
  GATE("gate", false),
  WORK_QUEUE("work queue", false),
  MAILBOX("mailbox", true),
  ZONE("zone", true),
  SECTION("section", true);

  private static final Kind[] ALL = values();

  @SuppressWarnings("EnumOrdinal")
  final int code = ordinal();

  private final String noun;
  private final boolean hasFile;

  Kind(String noun, boolean hasFile) {
    this.noun = noun;
    this.hasFile = hasFile;
  }

  /** Returns the kind that a cell's word stands for. */
  public static Kind of(long code) {
    return ALL[(int) code];
  }

  /** Returns the word for it in messages. */
  public String noun() {
    return noun;
  }

  /** Tells whether each element of the kind has a data file. */
  public boolean hasFile() {
    return hasFile;
  }
}
