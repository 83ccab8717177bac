package dev.stark.cli.pod;

import dev.stark.cli.shell.ClientVerb;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "exec",
        showEndOfOptionsDelimiterInUsageHelp = true,
        description =
                "Run a command in a pod, with no input or terminal, and exit as it does. The command line goes on record.",
        footer = "  stark pod exec 3f2a91c0 -- ls /app/data")
final class PodExec extends ClientVerb {
    @Parameters(index = "0", paramLabel = "POD", description = "The pod's id, or the start of it.")
    private String pod = "";

    @Parameters(index = "1..*", arity = "1..*", paramLabel = "COMMAND", description = "The program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        exitWith(stark().pods()
                .exec(
                        PodVerb.find(stark(), pod).id(),
                        command,
                        terminal().passOut(),
                        terminal().passErr()));
    }
}
