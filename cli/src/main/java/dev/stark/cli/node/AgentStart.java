package dev.stark.cli.node;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.AgentOptions;
import dev.stark.agent.NodeAgent;
import dev.stark.agent.link.NodeIdentity;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Foreground;
import dev.stark.cli.shell.LogFormat;
import dev.stark.cli.shell.NativeCrypto;
import dev.stark.cli.shell.TokenFile;
import dev.stark.cli.shell.Verb;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "start",
        description =
                "Run this machine's agent. The first start needs --url and a join token; later ones need neither.",
        footer = {"  stark node agent start --url https://stark.internal:7878 --token TOKEN", "  stark node agent start"
        })
final class AgentStart extends Verb {
    @Option(
            names = "--url",
            paramLabel = "URL",
            order = 1,
            description = "The server, or several with commas between them.")
    private @Nullable String url;

    @Option(
            names = "--token",
            paramLabel = "TOKEN",
            order = 2,
            description = "From 'stark node token'. It is spent within a second of the start.")
    private @Nullable String token;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            order = 3,
            description = "A file that holds the join token; - is standard input.")
    private @Nullable String tokenFile;

    @Option(
            names = "--ca-file",
            paramLabel = "FILE",
            order = 4,
            description = "Trust only the authorities in this PEM file.")
    private @Nullable Path caFile;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            order = 5,
            description = "Where the node keeps its key. The default is ~/.stark/agent.")
    private @Nullable Path dataDir;

    @Option(
            names = "--keep-pods",
            order = 6,
            description =
                    "Leave the pods running when the agent ends, for the next to take over. 'stark node agent stop' stops both.")
    private boolean keepPods;

    @Mixin
    private MachineOptions machine = new MachineOptions();

    @Mixin
    private LogFormat logFormat = new LogFormat();

    @Override
    protected void run() throws IOException {
        logFormat.apply();
        NativeCrypto.install();
        Path directory = requireNonNullElse(dataDir, terminal().starkHome().resolve("agent"));
        AgentOptions options = machine.toAgentOptions(
                        directory,
                        AgentOptions.Confinement.REQUIRED,
                        List.of(terminal().starkHome()),
                        "0.0.0.0")
                .keepingPods(keepPods);
        Foreground.runWithPods(lifetime -> {
            NodeAgent agent = new NodeAgent(options, lifetime);
            agent.notices().forEach(terminal()::note);
            NodeIdentity identity = identify(agent, directory);
            agent.run(identity);
            throw new CliFailure(
                    ExitCode.NOT_ALLOWED,
                    "node \"" + identity.name()
                            + "\" was deleted, so its pods were stopped; join again with a new token");
        });
    }

    private NodeIdentity identify(NodeAgent agent, Path directory) throws IOException {
        Optional<NodeIdentity> known = agent.identity();
        if (known.isPresent()) {
            if (token != null || tokenFile != null) {
                terminal()
                        .note(directory + " is already node \"" + known.get().name()
                                + "\", so the token is not used. Another node needs its own --data-dir.");
            }
            return known.get().reaching(url, caFile).saveIn(directory);
        }
        String joinToken = tokenFile == null ? token : TokenFile.read(tokenFile, terminal());
        if (url == null || joinToken == null) {
            throw CliFailure.invalid(
                    "this machine has not joined yet; give --url, and --token from: stark node token NAME");
        }
        return agent.enrol(url, caFile, joinToken);
    }
}
