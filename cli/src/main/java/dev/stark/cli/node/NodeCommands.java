package dev.stark.cli.node;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.DurationConverter;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.domain.node.Nodes;
import dev.stark.protocol.JoinTokenView;
import dev.stark.protocol.NodeView;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToLongFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "node",
        description = "Add, list and remove the machines that run pods.",
        subcommands = {
            NodeCommands.Token.class,
            NodeCommands.Agent.class,
            NodeCommands.ListAll.class,
            NodeCommands.Status.class,
            NodeCommands.Delete.class
        })
public final class NodeCommands {
    abstract static class Named extends ReportingVerb {
        @Parameters(paramLabel = "NODE", description = "Its name or id.")
        String name = "";
    }

    @Command(
            name = "agent",
            description = "Run pods on this machine.",
            subcommands = {AgentStart.class, AgentStop.class})
    static final class Agent {}

    @Command(
            name = "token",
            description = "Print a join token: it enrols one node, once.",
            footer = "  stark node token worker-1 --label zone=a --ttl 15m")
    static final class Token extends ReportingVerb {
        @Parameters(paramLabel = "NAME", description = "The name that the node will have.")
        private String name = "";

        @Option(
                names = "--ttl",
                paramLabel = "DURATION",
                converter = DurationConverter.class,
                description = "How long it works, as 90s, 15m, 2h or 7d. The default is 1h.")
        private Duration life = Nodes.DEFAULT_TOKEN_LIFE;

        @Option(
                names = {"-l", "--label"},
                paramLabel = "NAME=VALUE",
                description = "A label that the node will have.")
        private List<String> labels = new ArrayList<>();

        @Override
        protected void run() throws IOException, InterruptedException {
            JoinTokenView token = stark().nodes().joinToken(name, KeyValueOptions.labels("--label", labels), life);
            String url = settings().url();
            show(token, () -> {
                terminal().print(token.token());
                terminal()
                        .note("Good once, until " + token.expiresAt().truncatedTo(ChronoUnit.SECONDS)
                                + ". On the node, run:");
                terminal().note("  stark node agent start --url " + url + " --token TOKEN");
            });
        }
    }

    @Command(name = "list", aliases = "ls", description = "List nodes.", footer = "  stark node list")
    static final class ListAll extends ReportingVerb {
        @Mixin
        private Watch watch = new Watch();

        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<NodeView> columns = new Columns<NodeView>()
                    .add("NAME", NodeView::name)
                    .add("STATUS", NodeView::status)
                    .add("IMAGES", NodeView::runsImages)
                    .add("PODS", node -> share(node, NodeView.Amount::pods))
                    .addAge(NodeView::createdAt)
                    .add("LABELS", NodeView::labels);
            showList(
                    watch,
                    () -> stark().nodes().list().stream()
                            .sorted(Comparator.comparing(NodeView::name))
                            .toList(),
                    NodeView::id,
                    columns,
                    "No nodes. Add one with: stark node token NAME");
        }
    }

    @Command(name = "status", aliases = "get", description = "Show a node.", footer = "  stark node status worker-1")
    static final class Status extends Named {

        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<NodeView> fields = new Columns<NodeView>()
                    .add("Name", NodeView::name)
                    .add("Id", NodeView::id)
                    .add("Status", NodeView::status)
                    .add("Runs packs", node -> node.runsPacks() ? "yes" : "no: it has no Node.js 18 or later")
                    .add(
                            "Runs images",
                            node -> node.runsImages() ? "yes" : "no: its agent was started without --images")
                    .add("Last heard", NodeView::lastHeartbeat)
                    .add("Pods", node -> share(node, NodeView.Amount::pods))
                    .add("Millicores", node -> share(node, NodeView.Amount::cpu))
                    .add("Memory MB", node -> share(node, NodeView.Amount::memory))
                    .add("Labels", NodeView::labels)
                    .add("Enrolled", NodeView::createdAt);
            showFields(stark().nodes().get(name), fields);
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Cut a node off for good. Its services get new pods elsewhere.",
            footer = "  stark node delete worker-1 --force")
    static final class Delete extends Named {

        @Mixin
        private ForceOption force = new ForceOption();

        @Override
        protected void run() throws IOException, InterruptedException {
            NodeView node = stark().nodes().get(name);
            confirm(
                    force,
                    "Delete node \"" + node.name() + "\", which has "
                            + node.allocated().pods() + " pods?");
            stark().nodes().delete(node.id());
            showDeleted("node", node.name());
        }
    }

    private static String share(NodeView node, ToLongFunction<NodeView.Amount> part) {
        return part.applyAsLong(node.allocated()) + "/" + part.applyAsLong(node.allocatable());
    }
}
