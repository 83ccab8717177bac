package dev.stark.cli;

import dev.stark.cli.shell.AtomicFile;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.client.StarkException;
import java.io.IOException;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description =
                "Save the whole cluster, encrypted under the master key, while it serves. Volumes' contents are not in it.",
        footer = "  stark backup stark.backup")
final class BackupCommand extends ClientVerb {
    @Parameters(paramLabel = "FILE", description = "The file to write; - is standard output.")
    private String file = "";

    @Override
    protected void run() throws IOException, InterruptedException {
        long bytes;
        try (ProgressLine progress = new ProgressLine(terminal())) {
            bytes = AtomicFile.writeOrPipe(
                    file, terminal(), out -> stark().cluster().backup(out, progress::update));
        } catch (StarkException e) {
            throw damage(e)
                    .<RuntimeException>map(problem -> new CliFailure(ExitCode.UNAVAILABLE, problem))
                    .orElse(e);
        }
        terminal().note("backup saved: " + ProgressLine.size(bytes));
    }

    /** A reply that has begun can only break off, so the cause has to be asked for. */
    private Optional<String> damage(StarkException failure) throws IOException, InterruptedException {
        try {
            return failure.getMessage() != null && failure.getMessage().contains("broke off")
                    ? stark().cluster().status().problems().stream()
                            .filter(problem -> problem.contains("the log is damaged"))
                            .findFirst()
                    : Optional.empty();
        } catch (StarkException e) {
            return Optional.empty();
        }
    }
}
