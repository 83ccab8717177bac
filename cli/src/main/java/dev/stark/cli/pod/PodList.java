package dev.stark.cli.pod;

import dev.stark.cli.shell.NamespacedListVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.util.Comparator;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "list",
        aliases = "ls",
        description = "List pods. Finished ones stay for an hour.",
        footer = {"  stark pod list", "  stark pod list -A --status failed"})
final class PodList extends NamespacedListVerb {
    private enum Status {
        PENDING,
        SCHEDULED,
        STARTING,
        RUNNING,
        STOPPING,
        STOPPED,
        FAILED,
        UNKNOWN
    }

    @Option(
            names = "--status",
            paramLabel = "STATUS",
            description =
                    "Only those that are pending, scheduled, starting, running, stopping, stopped, failed or unknown.")
    private @Nullable Status status;

    @Option(names = "--node", paramLabel = "NODE", description = "Only those on this node, by name or id.")
    private @Nullable String node;

    @Option(names = "--wide", description = "Also show each pod's address, ports and images.")
    private boolean wide;

    @Override
    protected void run() throws IOException, InterruptedException {
        UUID nodeId = node == null ? null : stark().nodes().get(node).id();
        Watch.Source<PodView> pods = () -> stark().pods().list(scope()).stream()
                .filter(pod -> status == null || status.name().equalsIgnoreCase(pod.status()))
                .filter(pod -> nodeId == null || nodeId.equals(pod.nodeId()))
                .sorted(Comparator.comparing(PodView::namespace).thenComparing(PodView::createdAt))
                .toList();
        list("pods", pods, PodView::id, PodFormatting.addColumns(columns(PodView::namespace), true, wide));
    }
}
