package dev.stark.cli;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.protocol.StatusView;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
        name = "status",
        description = "Show the servers, and whether the cluster works. Exits with 6 if it does not.",
        footer = {"  stark status", "  stark status -o json"})
final class StatusCommand extends ReportingVerb {
    @Override
    protected void run() throws IOException, InterruptedException {
        StatusView status = stark().cluster().status();
        show(status, () -> describe(status));
        if (!status.problems().isEmpty()) {
            exitWith(ExitCode.UNAVAILABLE.number());
        }
    }

    private void describe(StatusView status) {
        terminal()
                .print("Cluster " + status.clusterId()
                        + (status.problems().isEmpty() ? " is in working order." : " has problems:"));
        status.problems().forEach(problem -> terminal().print("  " + problem));
        terminal()
                .print("Nodes: %d of %d online. Pods: %d, of which %d hold an old version of a secret."
                        .formatted(status.nodesOnline(), status.nodes(), status.pods(), status.stalePods()));
        terminal().print("");
        new Columns<StatusView.Server>()
                .add("Server", StatusView.Server::url)
                .add("Roles", server -> String.join(",", server.roles()))
                .add("Ready", server -> server.waitingFor().isEmpty())
                .add("Lag", StatusView.Server::lag)
                .add("Nodes", StatusView.Server::nodes)
                .add("Version", StatusView.Server::version)
                .print(status.servers(), terminal());
        terminal().print("");
        terminal().print("For Kafka clients:");
        status.kafkaClient().forEach((name, value) -> terminal().print("  " + name + "=" + value));
    }
}
