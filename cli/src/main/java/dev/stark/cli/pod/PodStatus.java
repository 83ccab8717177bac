package dev.stark.cli.pod;

import dev.stark.cli.shell.Columns;
import dev.stark.protocol.PodView;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
        name = "status",
        aliases = "get",
        description = "Show a pod, and the secret versions that it holds.",
        footer = "  stark pod status 3f2a91c0")
final class PodStatus extends PodVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        PodView found = pod();
        show(
                found,
                () -> new Columns<PodView>()
                        .add("Id", PodView::id)
                        .add("Name", PodView::name)
                        .add("Namespace", PodView::namespace)
                        .add("Service", PodView::serviceName)
                        .add("Runs", pod -> PodFormatting.program(pod.command(), pod.packName(), pod.packVersion()))
                        .add("Node", PodView::nodeName)
                        .add("Status", pod -> pod.status() + PodFormatting.because(pod.statusMessage()))
                        .add("Ready", pod -> pod.ready() ? "yes" : "no")
                        .add("Restarts", pod -> pod.restarts() + " (policy " + pod.restartPolicy() + ")")
                        .add("Last exit", PodView::lastExit)
                        .add("Limits", PodFormatting::limits)
                        .add("Volumes", pod -> PodFormatting.volumes(pod.volumeMounts()))
                        .add("Isolation", PodView::isolation)
                        .add("Secrets", PodView::secrets)
                        .add(
                                "Holds",
                                pod -> pod.heldSecrets().stream()
                                        .map(held -> held.name() + " v" + held.version())
                                        .toList())
                        .add("Labels", PodView::labels)
                        .add("Created", PodView::createdAt)
                        .add("Started", PodView::startedAt)
                        .add("Stopped", PodView::stoppedAt)
                        .describe(found, terminal()));
    }
}
