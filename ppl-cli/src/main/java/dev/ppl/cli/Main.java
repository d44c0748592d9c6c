package dev.ppl.cli;

import dev.ppl.PplException;
import dev.ppl.cli.report.Printable;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The {@code ppl} command. */
@Command(
    name = "ppl",
    description = "Looks inside PPL applications without joining them, and reports on traces.",
    mixinStandardHelpOptions = true,
    scope = ScopeType.INHERIT,
    versionProvider = Main.Version.class,
    subcommands = {ListCommand.class, ShowCommand.class, CleanCommand.class, ReportCommand.class},
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:Success.", "1:Failure.", "2:Wrong usage."})
public final class Main {
  private Main() {}

  /** Runs one subcommand. */
  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExpandAtFiles(false) // a name may begin with @
        .setParameterExceptionHandler(Main::onUsageError)
        .setExecutionExceptionHandler(Main::onFailure);
  }

  private static int onUsageError(ParameterException misuse, String[] args) {
    CommandLine command = misuse.getCommandLine();
    if (args.length == 0) {
      command.usage(command.getErr());
    } else {
      String verb = command.getCommandSpec().qualifiedName();
      printError(command, misuse.getMessage() + "; see \"" + verb + " --help\"");
    }
    return ExitCode.USAGE;
  }

  private static int onFailure(Exception failure, CommandLine command, ParseResult parsed)
      throws Exception {
    if (failure instanceof FileSystemException file && file.getReason() == null) {
      printError(command, file.getFile() + ": " + reason(file));
    } else if (failure instanceof IOException
        || failure instanceof PplException
        || failure instanceof IllegalArgumentException) {
      printError(command, String.valueOf(failure.getMessage()));
    } else {
      throw failure;
    }
    return ExitCode.SOFTWARE;
  }

  private static String reason(FileSystemException failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (failure instanceof NotDirectoryException) {
      return "not a folder";
    }
    return failure instanceof AccessDeniedException ? "permission denied" : "cannot be used";
  }

  private static void printError(CommandLine command, String message) {
    command.getErr().println("ppl: " + Printable.of(message));
    command.getErr().flush();
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"ppl " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
