package dev.stark.cli;

import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ProgressLine;
import dev.stark.cli.shell.WholeFile;
import java.io.IOException;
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
            bytes = WholeFile.writeOrPipe(
                    file, terminal(), out -> stark().cluster().backup(out, progress::update));
        }
        terminal().note("backup saved: " + ProgressLine.size(bytes));
    }
}
