package dev.ppl.core.testing;

import dev.ppl.core.element.CellLayout;
import dev.ppl.core.store.FileNames;
import dev.ppl.core.store.Header;
import dev.ppl.shm.Platform;
import dev.ppl.shm.Platforms;
import dev.ppl.shm.SharedFile;
import dev.ppl.shm.WindowsRules;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * Under the rules of Windows a file stays for as long as it is mapped, so a test of what is left
 * counts only the files that the library has not given up.
 */
public final class NeededFiles {
  private NeededFiles() {}

  /** Under those rules, leaves out the files of ended applications and of deleted elements. */
  public static List<Path> among(List<Path> files) throws IOException {
    List<Path> needed = new ArrayList<>();
    for (Path file : files) {
      if (!WindowsRules.apply() || isNeeded(file)) {
        needed.add(file);
      }
    }
    return needed;
  }

  private static boolean isNeeded(Path file) throws IOException {
    Path owner = FileNames.isControl(file) ? file : FileNames.ownerOf(file);
    if (owner == null) {
      return true;
    }
    try (SharedFile control = Platforms.current().open(owner, Platform.Access.READ)) {
      boolean ofAnElement =
          !file.equals(owner) && !FileNames.isScratch(file) && !FileNames.isTraceBuffer(file);
      return !Header.hasEnded(control) && (!ofAnElement || elementExists(control, file));
    } catch (NoSuchFileException orphan) {
      return Files.exists(file);
    }
  }

  private static boolean elementExists(SharedFile control, Path data) throws IOException {
    long id = HexFormat.fromHexDigitsToLong(data.getFileName().toString().split("\\.", -1)[2]);
    byte[] word = new byte[Long.BYTES];
    control.read(CellLayout.cell(id) + CellLayout.ID, word);
    return ByteBuffer.wrap(word).order(ByteOrder.nativeOrder()).getLong() == id;
  }
}
