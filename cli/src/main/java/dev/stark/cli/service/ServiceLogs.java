package dev.stark.cli.service;

import dev.stark.cli.pod.ContainerOption;
import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.PodsClient;
import dev.stark.client.StarkException;
import dev.stark.domain.decision.Rejections;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodView;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "logs",
        description = "Show what a service's pods wrote, each line after its pod's id.",
        footer = "  stark service logs my-api --tail 20 -f")
final class ServiceLogs extends ServiceVerb {
    @Option(names = "--tail", paramLabel = "COUNT", description = "Only the last lines of each pod.")
    private @Nullable Integer tail;

    @Option(
            names = {"-f", "--follow"},
            description = "Go on printing, from pods that appear later too, until the service is deleted.")
    private boolean follow;

    @Option(
            names = {"-p", "--previous"},
            description = "Those of each pod's process before its last restart. With --follow, they come first.")
    private boolean previous;

    @Mixin
    private ContainerOption container = new ContainerOption();

    @Override
    protected void run() throws IOException, InterruptedException {
        ServiceView service = service();
        if (container.name() != null) {
            containerOf(service, container.name());
        }
        if (!follow) {
            printOnce(service);
            return;
        }
        if (previous) {
            collect(service, terminal()::warn).forEach(this::print);
        }
        new ServiceLogFollower(
                        stark(), service, container.name(), terminal(), (pod, entry) -> print(new Line(pod, entry)))
                .follow(tail);
    }

    private void printOnce(ServiceView service) throws IOException, InterruptedException {
        List<String> unreachable = new ArrayList<>();
        List<Line> lines = collect(service, unreachable::add);
        show(lines, () -> lines.forEach(line -> terminal().print(line.text())));
        if (!unreachable.isEmpty()) {
            throw new CliFailure(ExitCode.UNAVAILABLE, Rejections.some(unreachable));
        }
        if (previous && lines.isEmpty()) {
            terminal().note("No pod of service \"" + name + "\" has output from before a restart.");
        }
    }

    private List<Line> collect(ServiceView service, Consumer<String> unreachable)
            throws IOException, InterruptedException {
        PodsClient pods = stark().pods();
        List<Line> lines = new ArrayList<>();
        for (PodView pod : stark().services().pods(service)) {
            if (pod.stoppedAt() == null && ServiceLogFollower.has(pod, container.name())) {
                try {
                    (previous
                                    ? pods.previousLogs(pod.id(), container.name(), tail)
                                    : pods.logs(pod.id(), container.name(), tail))
                            .forEach(entry -> lines.add(new Line(pod.id(), entry)));
                } catch (StarkException e) {
                    if (e.status() == 503) {
                        unreachable.accept(String.valueOf(e.getMessage()));
                    } else if (!previous || e.status() != 404) {
                        throw e;
                    }
                }
            }
        }
        return lines;
    }

    private void print(Line line) {
        showLine(line, line.text());
    }

    private record Line(UUID podId, Instant timestamp, String level, String message) {
        Line(UUID podId, LogEntry entry) {
            this(podId, entry.timestamp(), entry.level(), entry.message());
        }

        String text() {
            return "[" + PodFormatting.shortId(podId) + "] " + message;
        }
    }
}
