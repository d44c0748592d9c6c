package dev.ppl.bench.torture;

import dev.ppl.Application;
import dev.ppl.core.store.ControlLayout;

/** The kinds of trial, as {@code --trials} names them. */
enum TrialKind {
  LOCK,
  MUTEX,
  READ_WRITE,
  MAP,
  PERMITS,
  UNITS,
  BARRIER,
  GATE,
  TEAM,
  POOL,
  TRIGGERS,
  BROADCAST,
  ITEMS,
  CLAIMS,
  MAILBOX,
  ZONE,
  SECTIONS,
  CHURN,
  CROWDED_BARRIER,
  CROWDED_CLAIMS,
  FULL_STACK,
  FULL_STACK_LOCKS,
  FULL_HEAP,
  FULL_HEAP_LOCKS,
  FULL_APPLICATION;

  /** The threads of each worker in a crowded trial: twice as many as a participant has journals. */
  private static final int CROWDED_THREADS = 2 * ControlLayout.JOURNALS_PER_SLOT;

  /** Tells whether it uses up something that every other trial needs. */
  boolean runsAlone() {
    return this == POOL || this == FULL_HEAP || this == FULL_HEAP_LOCKS || this == FULL_APPLICATION;
  }

  /** Tells whether its calls throw Errors. */
  boolean throwsErrors() {
    return this == FULL_STACK
        || this == FULL_HEAP
        || this == FULL_STACK_LOCKS
        || this == FULL_HEAP_LOCKS;
  }

  /** Creates or finds the trial's elements. */
  Trial open(Application application, Tally tally, int token, long phaseSeed) {
    Trial.Setting setting = new Trial.Setting(this, application, tally, token, phaseSeed);
    return switch (this) {
      case LOCK -> new LockTrial(setting);
      case MUTEX, READ_WRITE -> new MutexTrial(setting, this == READ_WRITE);
      case MAP -> new MapTrial(setting);
      case FULL_STACK_LOCKS -> new LockErrorTrial(setting, new StackShortage());
      case FULL_HEAP_LOCKS -> new LockErrorTrial(setting, new HeapShortage());
      case PERMITS -> new PermitTrial(setting);
      case UNITS -> new UnitTrial(setting);
      case BARRIER -> new BarrierTrial(setting, 1);
      case GATE -> new GateTrial(setting);
      case TEAM -> new TeamTrial(setting);
      case POOL -> new PoolTrial(setting);
      case TRIGGERS -> new TriggerTrial(setting);
      case BROADCAST -> new BroadcastTrial(setting);
      case ITEMS, CLAIMS -> new QueueTrial(setting, this == CLAIMS, 1);
      case MAILBOX -> new MailboxTrial(setting);
      case ZONE -> new ZoneTrial(setting);
      case SECTIONS -> new SectionTrial(setting);
      case CHURN -> new ChurnTrial(setting);
      case CROWDED_BARRIER -> new BarrierTrial(setting, CROWDED_THREADS);
      case CROWDED_CLAIMS -> new QueueTrial(setting, true, CROWDED_THREADS / 2);
      case FULL_STACK -> new ErrorTrial(setting, new StackShortage());
      case FULL_HEAP -> new ErrorTrial(setting, new HeapShortage());
      case FULL_APPLICATION -> new FullApplicationTrial(setting);
    };
  }
}
