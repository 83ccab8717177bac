package dev.stark.cli.pod;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.client.PodsClient;
import dev.stark.client.Workload;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "create",
        customSynopsis = "stark pod create [OPTIONS] (PACK | -- COMMAND... | --image IMAGE [-- ARG...])",
        description = "Run a pack, a command or an image in a pod of its own.",
        footer = {
            "  stark pod create --rm --secret db-creds -- sh -c 'echo \"$DB_USERNAME\"'",
            "  stark pod create --image busybox --rm -it -- sh",
            "  stark pod create --image nginx:1.27 --publish 8080:80",
            "  stark pod create counter --node worker-1 --volume counter-data:/app/data"
        })
final class PodCreate extends NamespacedVerb {
    @Option(
            names = "--name",
            paramLabel = "NAME",
            order = 1,
            description = "A name that other pod commands take in place of its id.")
    private @Nullable String name;

    @Option(
            names = "--wait",
            order = 51,
            description = "Print its output, and exit as its process does. --restart is then never by default.")
    private boolean wait;

    @Option(
            names = "--rm",
            order = 52,
            description = "As --wait, and then remove the pod. Ctrl-C stops and removes it.")
    private boolean remove;

    @Mixin
    private InteractiveOptions interactive = new InteractiveOptions();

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
        if (interactive.isWanted()) {
            workload.interactive(interactive.chooseTerminal(terminal()));
        }
        if (wait || remove || interactive.isWanted()) {
            options.runToTheEnd(workload);
        }
        PodsClient pods = stark().pods();
        PodView created = name == null ? pods.create(namespace(), workload) : pods.create(namespace(), name, workload);
        if (remove) {
            new PodRemoval(stark(), created.id()).after(() -> awaitEnd(pods, created), terminal());
        } else if (wait || interactive.isWanted()) {
            awaitEnd(pods, created);
        } else {
            reportStart(pods, created);
        }
    }

    private void awaitEnd(PodsClient pods, PodView created) throws IOException, InterruptedException {
        if (interactive.isWanted()) {
            exitWith(attach(pods, created));
            return;
        }
        exitWith(PodExitCode.of(new LogFollower(pods, null, this::print, terminal()::note).follow(created.id(), null)));
    }

    /** The node keeps the output until then, even of a process that has ended. */
    private int attach(PodsClient pods, PodView created) throws IOException, InterruptedException {
        PodView pod = created;
        String explained = null;
        while (pod.startedAt() == null && pod.lastExit() == null && pod.stoppedAt() == null) {
            if (pod.statusMessage() != null && !pod.statusMessage().equals(explained)) {
                explained = pod.statusMessage();
                terminal().note(explained);
            }
            Thread.sleep(50);
            pod = pods.get(pod.id());
        }
        if (pod.stoppedAt() != null && pod.exitCode() == null) {
            return PodExitCode.of(pod);
        }
        return interactive.converse(pods.attach(pod.id(), terminal().passErr()), terminal());
    }

    private void print(LogEntry entry) {
        if (wantsJson()) {
            showLine(entry, entry.message());
            return;
        }
        try {
            (entry.level().equals("error") ? terminal().passErr() : terminal().passOut())
                    .write((entry.message() + "\n").getBytes(UTF_8));
        } catch (IOException e) {
            throw new CliFailure(ExitCode.FAILED, "the output was closed");
        }
    }

    private void reportStart(PodsClient pods, PodView created) throws InterruptedException {
        PodView pod = options.awaitStart(
                created,
                () -> pods.get(created.id()),
                latest -> !latest.status().equals("scheduled") && !WorkloadOptions.isPassing(latest.statusMessage()));
        show(pod, "pod " + pod.id() + " created: " + pod.status() + PodFormatting.because(pod.statusMessage()));
    }
}
