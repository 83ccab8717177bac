package dev.stark.cli.service;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.Columns;
import dev.stark.protocol.Json;
import dev.stark.protocol.PodView;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;

@Command(
        name = "status",
        aliases = "get",
        description = "Show a service and its pods.",
        footer = "  stark service status my-api")
final class ServiceStatus extends ServiceVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        ServiceView found = service();
        List<PodView> pods = stark().services().pods(found);
        show(Json.objectOf(found).putPOJO("pods", pods), () -> {
            new Columns<ServiceView>()
                    .add("Name", ServiceView::name)
                    .add("Namespace", ServiceView::namespace)
                    .add(
                            "Runs",
                            service ->
                                    PodFormatting.program(service.command(), service.packName(), service.packVersion()))
                    .add("Volumes", service -> PodFormatting.volumes(service.volumeMounts()))
                    .add("Status", service -> service.status() + PodFormatting.because(service.statusMessage()))
                    .add("Ready", service -> readiness(service) + (service.replicas() == 0 ? " (one pod a node)" : ""))
                    .add("Secrets", ServiceView::secrets)
                    .add("Labels", ServiceView::labels)
                    .add("Created", ServiceView::createdAt)
                    .describe(found, terminal());
            terminal().print("");
            PodFormatting.columns(false).print(pods, terminal());
        });
    }
}
