package dev.ppl.core.tasks.worker;

import static java.util.Objects.requireNonNull;

import dev.ppl.core.tasks.protocol.LiveJobs;
import dev.ppl.core.tasks.protocol.WorkerRecord;
import dev.ppl.core.tasks.wire.Message;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * The plans of the loops and maps that this worker has taken part in, each read once and kept while
 * its job lasts.
 */
final class JobBodies {
  private record Body(long job, Object plan) {}

  private final List<Body> bodies = new ArrayList<>();
  private final LiveJobs liveJobs;
  private final CurrentTask task;
  private final WorkerInput input;

  JobBodies(LiveJobs liveJobs, CurrentTask task, WorkerInput input) {
    this.liveJobs = liveJobs;
    this.task = task;
    this.input = input;
  }

  void forgetEnded() {
    for (int i = bodies.size() - 1; i >= 0; i--) {
      if (!liveJobs.contains(bodies.get(i).job())) {
        bodies.remove(i);
      }
    }
  }

  /** Reads past the job in a request, and returns its plan. */
  Object read(ByteBuffer request) {
    long job = request.getLong();
    int length = request.getInt();
    int start = request.position();
    request.position(start + length);
    for (int i = 0; i < bodies.size(); i++) {
      if (bodies.get(i).job() == job) {
        return bodies.get(i).plan();
      }
    }
    ByteBuffer bytes =
        length > 0
            ? request.slice(start, length).order(Message.ORDER)
            : input.fetch(WorkerRecord.Transfer.JOB_BODY, task.ticket(), 0);
    Object plan = requireNonNull(task.wire.read(bytes, task.environment.loader(), "the task"));
    bodies.add(new Body(job, plan));
    return plan;
  }
}
