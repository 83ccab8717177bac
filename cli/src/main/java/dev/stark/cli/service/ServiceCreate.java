package dev.stark.cli.service;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.pod.WorkloadOptions;
import dev.stark.client.ServicesClient;
import dev.stark.client.Workload;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(
        name = "create",
        showEndOfOptionsDelimiterInUsageHelp = true,
        description = "Run a command, an image or a pack in pods that are restarted when they end.",
        footer = {
            "  stark service create my-api --replicas 2 --secret db-creds \\",
            "      --readiness period=2,http:8080/ready -- /opt/api/serve --port 8080",
            "  stark service create web --image nginx:1.27 --publish 8080:80",
            "  stark service create log --pack shared-log --node worker-1 --volume log:/app/logs"
        })
final class ServiceCreate extends ServiceWrite {
    @Override
    protected void run() throws IOException, InterruptedException {
        Workload workload = options.workload(pack, command);
        Optional.ofNullable(strategy).ifPresent(workload::strategy);
        ServicesClient services = stark().services();
        ServiceView created = services.create(namespace(), name, requireNonNullElse(replicas, 1), workload);
        report(
                options.awaitStart(
                        created,
                        () -> services.get(created.namespace(), name),
                        latest -> latest.readyReplicas() == latest.updatedReplicas()
                                || (latest.statusMessage() != null
                                        && !WorkloadOptions.isPassing(latest.statusMessage()))),
                "created");
    }
}
