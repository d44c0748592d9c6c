package dev.ppl.core.tasks.worker;

import dev.ppl.core.tasks.loops.ChunkRunner;
import dev.ppl.core.tasks.loops.LoopPlan;
import dev.ppl.core.tasks.protocol.LoopCounter;
import dev.ppl.core.tasks.protocol.Reply;
import dev.ppl.core.tasks.protocol.TaskTaker;
import dev.ppl.core.tasks.wire.Outcome;
import java.util.function.BooleanSupplier;

/** One worker's share of a loop: it claims chunk after chunk from the loop's counter. */
final class LoopShare implements BooleanSupplier {
  /**
   * After this long, a share makes way for tasks that are waiting. The loop's caller queues
   * another.
   */
  private static final long SLICE_NANOS = 10_000_000;

  private static final long FLUSH_NANOS = 2_000_000;

  /** The caller must combine a reduction's chunks before workers may run further ahead. */
  private static final int REDUCED_CHUNKS_BETWEEN_FLUSHES = 32;

  private final CurrentTask task;
  private final TaskTaker taker;
  private final LoopPlan plan;
  private final LoopCounter counter;
  private final ChunkRunner runner;
  private final boolean reportsChunks;
  private final boolean keepsSums;
  private final long startedAt;
  private long flushedAt;
  private int unflushed;

  LoopShare(CurrentTask task, TaskTaker taker, LoopPlan plan, LoopCounter counter) {
    this.task = task;
    this.taker = taker;
    this.plan = plan;
    this.counter = counter;
    keepsSums = LoopCounter.keepsSumsOf(plan);
    runner = new ChunkRunner(plan, keepsSums);
    reportsChunks = plan.reportsChunks() && !keepsSums;
    startedAt = runner.clock();
    flushedAt = startedAt;
  }

  /** Runs the given chunk again or, for {@link Reply#NO_STEP}, as many new ones as it can claim. */
  void run(long onlyChunk) {
    if (onlyChunk != Reply.NO_STEP) {
      runChunk(onlyChunk);
    } else {
      long chunks = plan.chunks();
      int partitions = counter.partitionsOf(plan);
      for (int visited = 0; visited < partitions; visited++) {
        int partition = (taker.position() + visited) % partitions;
        runPartition(
            partition,
            LoopCounter.firstChunk(partition, partitions, chunks),
            LoopCounter.firstChunk(partition + 1, partitions, chunks));
      }
    }
    task.setStep(Reply.NO_STEP);
  }

  private void runPartition(int partition, long start, long end) {
    long next = start + counter.claims(partition);
    while (next < end && counter.admits(next) && mayGoOn()) {
      int count = task.hasTaskLimit() ? 1 : runner.chunksToClaim();
      long first = start + counter.claim(partition, count);
      next = first + count;
      // Only the end of the loop may leave a claimed chunk out.
      for (long chunk = first; chunk < Math.min(next, end) && !counter.hasEnded(); chunk++) {
        runChunk(chunk);
      }
    }
  }

  private boolean mayGoOn() {
    return !task.isLastOne()
        && !getAsBoolean()
        && !(runner.clock() - startedAt > SLICE_NANOS && taker.hasTask());
  }

  /** Tells whether the loop's chunks are no longer wanted. */
  @Override
  public boolean getAsBoolean() {
    return counter.hasEnded() || task.isStopRequested();
  }

  private void runChunk(long chunk) {
    task.count();
    task.setStep(chunk);
    Outcome outcome = runner.run(chunk, this);
    if (!reportsChunks && !plan.isEndedBy(outcome)) {
      if (keepsSums) {
        counter.setSum(chunk, runner.lastSum());
      }
      task.environment.afterStep();
    } else if (outcome.failure() != null && counter.hasEnded()) {
      // The caller must hear of what ended the loop, not of what followed from that.
      task.noteFailure(outcome.failure());
    } else if (plan.isEndedBy(task.sendPart(chunk, outcome))) {
      counter.end();
      task.flush();
    } else if (isFlushDue()) {
      task.flush();
      flushedAt = runner.clock();
      unflushed = 0;
    }
  }

  private boolean isFlushDue() {
    return plan.reportsProgress()
        || runner.clock() - flushedAt > FLUSH_NANOS
        || (plan.kind() == LoopPlan.Kind.REDUCE && ++unflushed == REDUCED_CHUNKS_BETWEEN_FLUSHES);
  }
}
