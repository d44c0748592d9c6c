package dev.ppl.core.roster;

/**
 * Facts about a participant. Each is set once and never cleared. Their order is part of the layout.
 */
public enum Flag {
  /** It does not end with its parent. */
  DETACHED,
  /** It is a pool's worker, so the exit events skip it. */
  WORKER,
  /** It has made its first call of the library. */
  INITIALIZED,
  /** Its spawner lets it go on from that first call. */
  RELEASED,
  /** It is to end, and departs as stopped. Every participant sees to that, itself included. */
  STOPPING,
  /** Its descendants are to be stopped. */
  STOPPING_DESCENDANTS,
  /** It has been sent SIGTERM, or needs none because it is ending itself. */
  SIGNALLED,
  /** Its stopper cannot signal its process, which is to end itself. */
  ASKED_TO_EXIT,
  /** Its stopper is in the same process, so only the participation is to end. */
  ASKED_TO_CLOSE,
  /** It left by closing or terminating. */
  TERMINATED,
  /** Its shutdown hooks have begun. */
  EXITING,
  /** Its shutdown hooks have ended, so it no longer needs the application's files. */
  HOOKS_ENDED,
  /** Its parent has reported its exit status. */
  REPORTED,
  /** Someone waits for its exit. */
  WATCHED,
  /** It has asked to hear of abnormal exits. */
  LISTENING;

  @SuppressWarnings("EnumOrdinal")
  final int bit = 1 << ordinal();
}
