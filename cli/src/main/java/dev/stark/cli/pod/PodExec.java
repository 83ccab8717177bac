package dev.stark.cli.pod;

import dev.stark.cli.shell.ClientVerb;
import dev.stark.client.PodStream;
import dev.stark.client.PodsClient;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "exec",
        showEndOfOptionsDelimiterInUsageHelp = true,
        description = "Run a command in a pod, and exit as it does. The command line goes on record.",
        footer = {
            "  stark pod exec 3f2a91c0 -- ls /app/data",
            "  stark pod exec -it 3f2a91c0 -- sh",
            "  stark pod exec -i db -- psql < dump.sql"
        })
final class PodExec extends ClientVerb {
    @Mixin
    private ContainerOption container = new ContainerOption();

    @Mixin
    private InteractiveOptions interactive = new InteractiveOptions();

    @Parameters(index = "0", paramLabel = "POD", description = PodVerb.NAMING)
    private String pod = "";

    @Parameters(index = "1..*", arity = "1..*", paramLabel = "COMMAND", description = "The program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        UUID id = PodVerb.find(stark(), pod).id();
        PodsClient pods = stark().pods();
        if (interactive.isWanted()) {
            PodStream stream = pods.execWithInput(
                    id,
                    container.name(),
                    command,
                    interactive.chooseTerminal(terminal()),
                    terminal().passErr());
            exitWith(interactive.converse(stream, terminal()));
        } else {
            exitWith(pods.exec(
                    id,
                    container.name(),
                    command,
                    terminal().passOut(),
                    terminal().passErr()));
        }
    }
}
