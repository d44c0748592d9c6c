package dev.ppl.core.team;

import dev.ppl.core.element.DataFiles;
import dev.ppl.core.element.ElementContext;
import dev.ppl.core.element.ElementKey;
import dev.ppl.shm.Region;
import dev.ppl.shm.SharedFile;
import java.io.IOException;
import java.nio.DoubleBuffer;
import org.jspecify.annotations.Nullable;

/** A participant's one mapping of a team's data file. */
final class TeamFile implements DataFiles.Attachment {
  final TeamLayout layout;
  final Region region;

  /** The whole file, for bulk copies by absolute index. */
  final DoubleBuffer doubles;

  private TeamFile(TeamLayout layout, Region region) {
    this.layout = layout;
    this.region = region;
    doubles = region.view(0, layout.fileLength()).asDoubleBuffer();
  }

  /** Returns the mapping, made if need be; null if the team has been removed. */
  static @Nullable TeamFile of(ElementContext context, ElementKey key, int size) {
    return (TeamFile)
        context
            .dataFiles()
            .attachment(
                key,
                new DataFiles.Attacher() {
                  @Override
                  public DataFiles.Attachment attach(SharedFile file) throws IOException {
                    TeamLayout layout = new TeamLayout(size);
                    return new TeamFile(layout, file.map(layout.fileLength()));
                  }
                });
  }

  /** Returns the members' holds in rank order, once the team has formed. */
  TeamElement.Hold[] holds() {
    TeamElement.Hold[] holds = new TeamElement.Hold[layout.size];
    for (int rank = 0; rank < holds.length; rank++) {
      long record = layout.memberRecord(rank);
      holds[rank] =
          new TeamElement.Hold(
              (int) region.getLong(record + TeamLayout.MEMBER_NODE),
              region.getLong(record + TeamLayout.MEMBER_TICKET));
    }
    return holds;
  }

  @Override
  public void detach() {
    region.retire();
  }
}
