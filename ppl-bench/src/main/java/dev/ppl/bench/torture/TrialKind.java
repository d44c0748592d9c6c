package dev.ppl.bench.torture;

import dev.ppl.Application;

/** The kinds of trial, as {@code --trials} names them. */
enum TrialKind {
  LOCK,
  PERMITS,
  UNITS,
  BARRIER,
  GATE,
  TRIGGERS,
  BROADCAST,
  ITEMS,
  CLAIMS,
  MAILBOX,
  ZONE,
  SECTIONS,
  CHURN;

  /** Creates or finds the trial's elements. */
  Trial open(Application application, Tally tally, int token, long phaseSeed) {
    Trial.Setting setting = new Trial.Setting(this, application, tally, token, phaseSeed);
    return switch (this) {
      case LOCK -> new LockTrial(setting);
      case PERMITS -> new PermitTrial(setting);
      case UNITS -> new UnitTrial(setting);
      case BARRIER -> new BarrierTrial(setting);
      case GATE -> new GateTrial(setting);
      case TRIGGERS -> new TriggerTrial(setting);
      case BROADCAST -> new BroadcastTrial(setting);
      case ITEMS, CLAIMS -> new QueueTrial(setting, this == CLAIMS);
      case MAILBOX -> new MailboxTrial(setting);
      case ZONE -> new ZoneTrial(setting);
      case SECTIONS -> new SectionTrial(setting);
      case CHURN -> new ChurnTrial(setting);
    };
  }
}
