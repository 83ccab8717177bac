package dev.stark.cli.run;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ClientVerb;
import dev.stark.cli.shell.ExitCode;
import dev.stark.crypto.OpenedPayload;
import dev.stark.protocol.HeldVersion;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "run",
        description =
                "Run a command on this machine with secrets. It ends as the command does. Files are under $STARK_POD_ROOT.",
        footer = {
            "  stark run --secret db-creds -- ./migrate",
            "  stark run -s db-creds -s api-cert --watch -- npm start"
        })
public final class RunCommand extends ClientVerb {
    @Option(
            names = {"-s", "--secret"},
            paramLabel = "NAME",
            required = true,
            description = "A secret, injected as it says itself.")
    private List<String> secrets = new ArrayList<>();

    @Option(names = "--watch", description = "Restart the command when one of the secrets changes.")
    private boolean watch;

    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NAME",
            description = "The namespace, if not the one chosen with 'stark namespace use'.")
    private @Nullable String namespace;

    @Parameters(paramLabel = "COMMAND", description = "After --: the program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        if (command.isEmpty() || !command.equals(afterDashes())) {
            throw CliFailure.invalid("give the command after --");
        }
        try (RunSession feed = new RunSession(
                        stark().runs(),
                        requireNonNullElse(namespace, settings().defaultNamespace()),
                        secrets,
                        command.get(0),
                        terminal());
                ChildProcess child = new ChildProcess(command, terminal())) {
            exitWith(follow(feed, child));
        }
    }

    private int follow(RunSession feed, ChildProcess child) throws IOException, InterruptedException {
        List<HeldVersion> held = List.of();
        while (true) {
            CompletableFuture<PodDelivery> next = feed.next();
            try {
                CompletableFuture.anyOf(next, child.exit()).get();
            } catch (ExecutionException e) {
                throw e.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(e);
            }
            if (child.exit().isDone()) {
                return feed.ended(child.exit().join());
            }
            if (!(next.join().getOrder() instanceof RunPod order)) {
                terminal().note("stark: the run was stopped on the server");
                return feed.ended(child.stop());
            }
            List<HeldVersion> versions = order.getSecrets().stream()
                    .map(secret -> new HeldVersion(secret.getSecretId(), secret.getName(), secret.getVersion()))
                    .toList();
            if (order.getHold() != null && held.isEmpty()) {
                throw new CliFailure(ExitCode.CONFLICT, order.getHold());
            }
            if (order.getHold() != null) {
                terminal().note("stark: " + order.getHold() + "; the command keeps what it has");
            } else if (!versions.equals(held)) {
                try (OpenedPayload payload = feed.open(next.join(), order)) {
                    if (child.give(payload, watch)) {
                        held = versions;
                        feed.holds(held);
                    }
                }
            }
        }
    }
}
