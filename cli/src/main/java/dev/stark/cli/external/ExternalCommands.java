package dev.stark.cli.external;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.ListVerb;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.cli.shell.Watch;
import dev.stark.client.ExternalAddress;
import dev.stark.client.ExternalServicesClient;
import dev.stark.protocol.ExternalServiceView;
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
        name = "external",
        description = "Names by which a namespace's pods find what runs outside the cluster.",
        subcommands = {
            ExternalCommands.Create.class,
            ExternalCommands.ListAll.class,
            ExternalCommands.Get.class,
            ExternalCommands.Update.class,
            ExternalCommands.Delete.class
        })
public final class ExternalCommands {
    abstract static class Named extends NamespacedVerb {
        @Parameters(index = "0", paramLabel = "NAME", description = "What the pods call it.")
        String name = "";
    }

    abstract static class Write extends Named {
        @Option(names = "--host", paramLabel = "NAME", description = "Its name in the DNS.")
        private @Nullable String host;

        @Option(
                names = "--ip",
                paramLabel = "ADDRESS",
                description = "An IP address of it, in place of a host. Give it once for each.")
        private List<String> ips = new ArrayList<>();

        @Option(names = "--port", paramLabel = "PORT", description = "The port that it listens on.")
        private @Nullable Integer port;

        /** What the options leave out stays as it is now. */
        final ExternalAddress address(Optional<ExternalServiceView> now) {
            boolean moves = host != null || !ips.isEmpty();
            if ((host != null && !ips.isEmpty()) || (!moves && (now.isEmpty() || port == null))) {
                throw CliFailure.invalid(
                        now.isEmpty() || moves
                                ? "give either --host or --ip"
                                : "nothing to change; give --host, --ip or --port");
            }
            String nextHost = moves ? host : now.orElseThrow().externalName();
            return (nextHost != null
                            ? ExternalAddress.ofHost(nextHost)
                            : ExternalAddress.ofIps(
                                    moves ? ips : now.orElseThrow().addresses()))
                    .port(
                            port != null
                                    ? port
                                    : now.map(ExternalServiceView::port).orElse(null));
        }
    }

    @Command(
            name = "create",
            description = "Create an external service.",
            footer = {
                "  stark external create db --host db.example.com --port 5432",
                "  stark external create cache --ip 10.0.0.7 --ip 10.0.0.8 --port 6379"
            })
    static final class Create extends Write {
        @Override
        protected void run() throws IOException, InterruptedException {
            ExternalAddress address = address(Optional.empty());
            show(
                    stark().externalServices().create(namespace(), name, address),
                    "external service \"" + name + "\" created");
        }
    }

    @Command(
            name = "update",
            description =
                    "Move an external service. In the sandbox its name follows at once; the variables change when a pod restarts.",
            footer = "  stark external update db --host db2.example.com")
    static final class Update extends Write {
        @Override
        protected void run() throws IOException, InterruptedException {
            ExternalServicesClient all = stark().externalServices();
            show(
                    all.replace(namespace(), name, address(Optional.of(all.get(namespace(), name)))),
                    "external service \"" + name + "\" updated");
        }
    }

    @Command(
            name = "list",
            aliases = "ls",
            description = "List external services.",
            footer = "  stark external list -A")
    static final class ListAll extends ListVerb {
        @Mixin
        private Watch watch = new Watch();

        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<ExternalServiceView> columns = new Columns<>();
            if (all) {
                columns.add("NAMESPACE", ExternalServiceView::namespace);
            }
            columns.add("NAME", ExternalServiceView::name)
                    .add("AT", ExternalCommands::place)
                    .add("PORT", ExternalServiceView::port)
                    .add("AGE", service -> Columns.age(service.createdAt()));
            showList(
                    watch,
                    () -> stark().externalServices().list(scope()),
                    ExternalServiceView::id,
                    columns,
                    none("external services"));
        }
    }

    @Command(name = "get", description = "Show an external service.", footer = "  stark external get db")
    static final class Get extends Named {
        @Override
        protected void run() throws IOException, InterruptedException {
            ExternalServiceView found = stark().externalServices().get(namespace(), name);
            show(
                    found,
                    () -> new Columns<ExternalServiceView>()
                            .add("Name", ExternalServiceView::name)
                            .add("Namespace", ExternalServiceView::namespace)
                            .add("At", ExternalCommands::place)
                            .add("Port", ExternalServiceView::port)
                            .add("Created", ExternalServiceView::createdAt)
                            .add("Updated", ExternalServiceView::updatedAt)
                            .describe(found, terminal()));
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete an external service. Its name stops resolving in the pods.",
            footer = "  stark external delete db")
    static final class Delete extends Named {
        @Mixin
        private ForceOption force = new ForceOption();

        @Override
        protected void run() throws IOException, InterruptedException {
            confirm(
                    force.given(),
                    "Delete external service \""
                            + stark().externalServices().get(namespace(), name).name() + "\"?");
            stark().externalServices().delete(namespace(), name);
            showDeleted("external service", name);
        }
    }

    private static String place(ExternalServiceView service) {
        return requireNonNullElse(
                service.externalName(),
                service.addresses().isEmpty() ? "(no address)" : String.join(",", service.addresses()));
    }
}
