package dev.stark.cli.service;

import dev.stark.cli.pod.WorkloadOptions;
import dev.stark.client.ServicesClient;
import dev.stark.client.Workload;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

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
final class ServiceCreate extends ServiceVerb {
    @Option(
            names = {"-r", "--replicas"},
            paramLabel = "COUNT",
            order = 1,
            description = "How many pods; 0 means one on each matching node. The default is 1.")
    private int replicas = 1;

    @Option(
            names = {"-p", "--pack"},
            paramLabel = "NAME",
            order = 2,
            description = "A pack to run, in place of a command.")
    private @Nullable String pack;

    @Option(
            names = "--strategy",
            paramLabel = "STRATEGY",
            order = 26,
            description = "How pods are replaced: rolling (the default), or recreate, where all old ones end first.")
    private @Nullable String strategy;

    @Mixin
    private WorkloadOptions options = new WorkloadOptions();

    @Parameters(index = "1..*", paramLabel = "COMMAND", description = "The program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        Workload workload = options.workload(pack, command);
        Optional.ofNullable(strategy).ifPresent(workload::strategy);
        ServicesClient services = stark().services();
        ServiceView created = services.create(namespace(), name, replicas, workload);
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
