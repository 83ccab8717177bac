package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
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
        customSynopsis = "stark pod create [OPTIONS] (PACK | -- COMMAND... | --image IMAGE [-- ARG...])",
        description = "Run a pack, a command or an image in a pod of its own.",
        footer = {
            "  stark pod create --secret db-creds -- sh -c 'echo \"$DB_USERNAME\"'",
            "  stark pod create --image nginx:1.27 --publish 8080:80",
            "  stark pod create counter --node worker-1 --volume counter-data:/app/data"
        })
final class PodCreate extends NamespacedVerb {
    @Mixin
    private WorkloadOptions options = new WorkloadOptions();

    @Parameters(paramLabel = "PACK|COMMAND", description = "A pack's name, or after -- a program and its arguments.")
    private List<String> words = new ArrayList<>();

    @Override
    protected void run() throws IOException, InterruptedException {
        List<String> command = afterDashes();
        if (words.size() > command.size() + 1) {
            throw CliFailure.invalid("a command goes after --");
        }
        Workload workload = options.workload(words.size() > command.size() ? words.get(0) : null, command);
        PodsClient pods = stark().pods();
        PodView created = pods.create(namespace(), workload);
        PodView pod = options.awaitStart(
                created,
                () -> pods.get(created.id()),
                latest -> !latest.status().equals("scheduled") && !WorkloadOptions.isPassing(latest.statusMessage()));
        show(pod, "pod " + pod.id() + " created: " + pod.status() + PodFormatting.because(pod.statusMessage()));
    }
}
