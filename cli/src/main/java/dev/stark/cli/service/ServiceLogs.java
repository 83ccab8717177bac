package dev.stark.cli.service;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.StarkException;
import dev.stark.domain.decision.Rejections;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "logs",
        description = "Show what a service's pods wrote, each line after its pod's id.",
        footer = "  stark service logs my-api --tail 20")
final class ServiceLogs extends ServiceVerb {
    @Option(names = "--tail", paramLabel = "COUNT", description = "Only the last lines of each pod.")
    private @Nullable Integer tail;

    @Override
    protected void run() throws IOException, InterruptedException {
        List<Line> lines = new ArrayList<>();
        List<String> unreachable = new ArrayList<>();
        for (PodView pod : stark().services().pods(service())) {
            if (pod.stoppedAt() == null) {
                try {
                    stark().pods()
                            .logs(pod.id(), tail)
                            .forEach(entry ->
                                    lines.add(new Line(pod.id(), entry.timestamp(), entry.level(), entry.message())));
                } catch (StarkException e) {
                    if (e.status() != 503) {
                        throw e;
                    }
                    unreachable.add(e.getMessage());
                }
            }
        }
        show(
                lines,
                () -> lines.forEach(
                        line -> terminal().print("[" + PodFormatting.shortId(line.podId()) + "] " + line.message())));
        if (!unreachable.isEmpty()) {
            throw new CliFailure(ExitCode.UNAVAILABLE, Rejections.some(unreachable));
        }
    }

    private record Line(UUID podId, Instant timestamp, String level, String message) {}
}
