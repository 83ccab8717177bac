package dev.stark.cli.namespace;

import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.cli.shell.ReportingVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.protocol.NamespaceView;
import dev.stark.protocol.QuotaView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "namespace",
        aliases = "ns",
        description = "Keep secrets, services and pods apart.",
        subcommands = {
            NamespaceCommands.Create.class,
            NamespaceCommands.ListAll.class,
            NamespaceCommands.Get.class,
            NamespaceCommands.Use.class,
            NamespaceCommands.Delete.class
        })
public final class NamespaceCommands {
    abstract static class Named extends ReportingVerb {
        @Parameters(paramLabel = "NAME", description = "The namespace.")
        String name = "";
    }

    @Command(
            name = "create",
            description = "Create a namespace.",
            footer = "  stark namespace create staging --label team=web --max-pods 20")
    static final class Create extends Named {
        @Option(
                names = {"-l", "--label"},
                paramLabel = "NAME=VALUE",
                description = "A label.")
        private List<String> labels = new ArrayList<>();

        @Option(names = "--max-pods", paramLabel = "COUNT", description = "The most pods that it may have.")
        private @Nullable Long maxPods;

        @Option(
                names = "--max-cpu",
                paramLabel = "MILLICORES",
                description = "The most that its pods may request in all.")
        private @Nullable Long maxCpu;

        @Option(names = "--max-memory", paramLabel = "MB", description = "The most that its pods may request in all.")
        private @Nullable Long maxMemory;

        @Override
        protected void run() throws IOException, InterruptedException {
            show(
                    stark().namespaces()
                            .create(
                                    name,
                                    KeyValueOptions.labels("--label", labels),
                                    new QuotaView(maxPods, maxCpu, maxMemory)),
                    "namespace \"" + name + "\" created");
        }
    }

    @Command(
            name = "list",
            aliases = "ls",
            description = "List namespaces. A star marks the one in use.",
            footer = "  stark namespace list")
    static final class ListAll extends ReportingVerb {
        @Mixin
        private Watch watch = new Watch();

        @Override
        protected void run() throws IOException, InterruptedException {

            String current = settings().defaultNamespace();
            Columns<NamespaceView> columns = new Columns<NamespaceView>()
                    .add(
                            "NAME",
                            namespace -> namespace.name() + (namespace.name().equals(current) ? " *" : ""))
                    .add("PHASE", NamespaceView::phase)
                    .addAge(NamespaceView::createdAt)
                    .add("LABELS", NamespaceView::labels);
            showList(watch, () -> stark().namespaces().list(), NamespaceView::id, columns, "No namespaces.");
        }
    }

    @Command(name = "get", description = "Show a namespace.", footer = "  stark namespace get staging")
    static final class Get extends Named {
        @Override
        protected void run() throws IOException, InterruptedException {
            NamespaceView namespace = stark().namespaces().get(name);
            QuotaView quota = namespace.resourceQuota();
            Columns<NamespaceView> fields = new Columns<NamespaceView>()
                    .add("Name", NamespaceView::name)
                    .add("Phase", NamespaceView::phase)
                    .add("Labels", NamespaceView::labels)
                    .add("Max pods", any -> quota.maxPods())
                    .add("Max millicores", any -> quota.maxCpu())
                    .add("Max MB", any -> quota.maxMemory())
                    .add("Created", NamespaceView::createdAt);
            showFields(namespace, fields);
        }
    }

    @Command(
            name = "use",
            description = "Make a namespace the one that commands work in.",
            footer = "  stark namespace use staging")
    static final class Use extends Named {
        @Override
        protected void run() throws IOException, InterruptedException {
            NamespaceView namespace = stark().namespaces().get(name);
            settings().useNamespace(name);
            show(namespace, "now using namespace \"" + name + "\"");
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete a namespace.",
            footer = "  stark namespace delete staging --force")
    static final class Delete extends Named {
        @Mixin
        private ForceOption force = new ForceOption();

        @Option(names = "--ignore-in-use", description = "Also delete its secrets, services and pods.")
        private boolean ignoreInUse;

        @Override
        protected void run() throws IOException, InterruptedException {
            stark().namespaces().get(name);
            confirm(force, "Delete namespace \"" + name + "\"" + (ignoreInUse ? " and all that it holds?" : "?"));
            if (stark().namespaces().delete(name, ignoreInUse)) {
                showDeleted("namespace", name);
            } else {
                show(
                        Map.of("deleted", false),
                        "namespace \"" + name + "\" is being emptied, and goes when that is done");
            }
            if (settings().defaultNamespace().equals(name)) {
                settings().useNamespace("default");
                terminal().note("now using namespace \"default\"");
            }
        }
    }
}
