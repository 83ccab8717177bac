package dev.stark.cli.node;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.AgentShutdown;
import dev.stark.agent.disk.DirectoryLock;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.NativeCrypto;
import dev.stark.cli.shell.Verb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "stop",
        description =
                "Stop this machine's agent and its pods, even if it has --keep-pods or has already left them running.",
        footer = "  sudo stark node agent stop --data-dir /var/lib/stark-agent")
final class AgentStop extends Verb {
    @Option(names = "--data-dir", paramLabel = "DIR", description = "The agent's. The default is ~/.stark/agent.")
    private @Nullable Path dataDir;

    @Override
    protected void run() throws IOException, InterruptedException {
        NativeCrypto.install();
        Path directory = requireNonNullElse(dataDir, terminal().starkHome().resolve("agent"))
                .toAbsolutePath();
        if (!Files.isReadable(directory.resolve(DirectoryLock.FILE))) {
            throw CliFailure.invalid(directory
                    + " is no agent's directory that this user can read; give the agent's --data-dir, as its user");
        }
        terminal()
                .print(
                        AgentShutdown.stop(directory)
                                ? "The agent and its pods have stopped."
                                : "Neither an agent nor a pod was running.");
    }
}
