package dev.stark.cli.pod;

import dev.stark.cli.shell.Columns;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodHistoryView;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "pod",
        description = "Run single processes, and look into those of services.",
        subcommands = {
            PodCreate.class,
            PodList.class,
            PodCommands.Status.class,
            PodCommands.Logs.class,
            PodExec.class,
            PodCopy.class,
            PodPortForward.class,
            PodTop.class,
            PodCommands.History.class,
            PodCommands.Stop.class,
            PodDelete.class
        })
public final class PodCommands {
    @Command(
            name = "logs",
            description = "Show what a pod's process wrote. Its node keeps the last megabyte, in memory.",
            footer = {"  stark pod logs 3f2a91c0 --tail 20 -f", "  stark pod logs 3f2a91c0 --previous"})
    static final class Logs extends PodVerb {
        @Mixin
        private ContainerOption container = new ContainerOption();

        @Option(names = "--tail", paramLabel = "COUNT", description = "Only the last lines.")
        private @Nullable Integer tail;

        @Option(
                names = {"-f", "--follow"},
                description = "Go on printing, through restarts, until the pod is finished.")
        private boolean follow;

        @Option(
                names = {"-p", "--previous"},
                description = "Those of the process before the last restart.")
        private boolean previous;

        @Override
        protected void run() throws IOException, InterruptedException {
            UUID id = pod().id();
            if (follow && !previous) {
                stark().pods().followLogs(id, container.name(), tail, entry -> showLine(entry, entry.message()));
            } else {
                List<LogEntry> entries = previous
                        ? stark().pods().previousLogs(id, container.name(), tail)
                        : stark().pods().logs(id, container.name(), tail);
                show(entries, () -> entries.forEach(entry -> terminal().print(entry.message())));
            }
        }
    }

    @Command(
            name = "history",
            description = "Show what has happened to a pod.",
            footer = "  stark pod history 3f2a91c0")
    static final class History extends PodVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<PodHistoryView> columns = new Columns<PodHistoryView>()
                    .add("TIME", PodHistoryView::createdAt)
                    .add("ACTION", PodHistoryView::action)
                    .add("REASON", PodHistoryView::reason);
            showList(stark().pods().history(pod().id()), columns, "No history.");
        }
    }

    @Command(
            name = "stop",
            description = "Stop a pod: its stop signal, then SIGKILL after its grace period. A service replaces it.",
            footer = "  stark pod stop 3f2a91c0")
    static final class Stop extends PodVerb {
        @Option(
                names = {"-f", "--force"},
                description = "Kill it at once.")
        private boolean force;

        @Override
        protected void run() throws IOException, InterruptedException {
            PodView pod = stark().pods().stop(pod().id(), force);
            show(pod, "pod " + pod.id() + " is " + pod.status());
        }
    }

    @Command(
            name = "status",
            aliases = "get",
            description = "Show a pod, and the secret versions that it holds.",
            footer = "  stark pod status 3f2a91c0")
    static final class Status extends PodVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<PodView> fields = new Columns<PodView>()
                    .add("Id", PodView::id)
                    .add("Name", PodView::name)
                    .add("Namespace", PodView::namespace)
                    .add("Service", PodView::serviceName)
                    .add(
                            "Runs",
                            view -> PodFormatting.program(
                                    view.command(), view.packName(), view.packVersion(), view.containers()))
                    .add("Node", PodView::nodeName)
                    .add("Address", PodView::address)
                    .add("Ports", view -> PodFormatting.ports(view.containers()))
                    .add("Status", view -> view.status() + PodFormatting.because(view.statusMessage()))
                    .add("Ready", PodView::ready)
                    .add("Restarts", view -> view.restarts() + " (policy " + view.restartPolicy() + ")")
                    .add("Last exit", PodView::lastExit)
                    .add("Limits", PodFormatting::limits)
                    .add("Volumes", view -> PodFormatting.volumes(view.volumeMounts()))
                    .add("Isolation", PodView::isolation)
                    .add("Secrets", PodView::secrets)
                    .add("ConfigMaps", PodView::configMaps)
                    .add(
                            "Holds",
                            view -> view.heldSecrets().stream()
                                    .map(held -> held.name() + " v" + held.version())
                                    .toList())
                    .add("Labels", PodView::labels)
                    .add("Created", PodView::createdAt)
                    .add("Started", PodView::startedAt)
                    .add("Stopped", PodView::stoppedAt);
            PodView pod = pod();
            show(pod, () -> {
                fields.describe(pod, terminal());
                PodFormatting.printContainers(pod, terminal());
            });
        }
    }
}
