package dev.stark.cli.pod;

import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.client.PodsClient;
import dev.stark.client.Workload;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "create",
        showEndOfOptionsDelimiterInUsageHelp = true,
        description = "Run a command once, in a pod of its own.",
        footer = "  stark pod create --secret db-creds -- sh -c 'echo \"$DB_USERNAME\"'")
final class PodCreate extends NamespacedVerb {
    @Mixin
    private WorkloadOptions options = new WorkloadOptions();

    @Parameters(paramLabel = "COMMAND", description = "The program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        Workload workload = options.workload(command);
        PodsClient pods = stark().pods();
        PodView created = pods.create(namespace(), workload);
        PodView pod = options.awaitStart(
                created,
                () -> pods.get(created.id()),
                latest -> !latest.status().equals("scheduled"));
        show(pod, "pod " + pod.id() + " created: " + pod.status() + PodText.because(pod.statusMessage()));
    }
}
