package dev.stark.cli.external;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.NamespacedListVerb;
import dev.stark.cli.shell.NamespacedVerb;
import dev.stark.client.ExternalAddress;
import dev.stark.client.ExternalServicesClient;
import dev.stark.protocol.ExternalServiceView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Stream;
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

        final ExternalAddress givenAddress() {
            if ((host == null) == ips.isEmpty()) {
                throw CliFailure.invalid("give either --host or --ip");
            }
            return (host == null ? ExternalAddress.ofIps(ips) : ExternalAddress.ofHost(host)).port(port);
        }

        /** What the options leave out stays as it is. */
        final ExternalAddress changed(ExternalServiceView now) {
            if (!now.selector().isEmpty()) {
                throw new CliFailure(
                        ExitCode.CONFLICT,
                        "\"" + name + "\" leads to " + place(now)
                                + "; apply its Service again to change it, or delete it first");
            }
            if (host != null || !ips.isEmpty()) {
                return givenAddress().port(port == null ? now.port() : port);
            }
            if (port == null) {
                throw CliFailure.invalid("nothing to change; give --host, --ip or --port");
            }
            String current = now.externalName();
            return (current == null ? ExternalAddress.ofIps(now.addresses()) : ExternalAddress.ofHost(current))
                    .port(port);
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
            ExternalAddress address = givenAddress();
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
                    all.replace(namespace(), name, changed(all.get(namespace(), name))),
                    "external service \"" + name + "\" updated");
        }
    }

    @Command(
            name = "list",
            aliases = "ls",
            description = "List external services.",
            footer = "  stark external list -A")
    static final class ListAll extends NamespacedListVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<ExternalServiceView> columns = columns(ExternalServiceView::namespace)
                    .add("NAME", ExternalServiceView::name)
                    .add("AT", ExternalCommands::place)
                    .add("PORT", ExternalCommands::ports)
                    .addAge(ExternalServiceView::createdAt);
            list("external services", () -> stark().externalServices().list(scope()), ExternalServiceView::id, columns);
        }
    }

    @Command(name = "get", description = "Show an external service.", footer = "  stark external get db")
    static final class Get extends Named {
        @Override
        protected void run() throws IOException, InterruptedException {
            ExternalServiceView found = stark().externalServices().get(namespace(), name);
            List<String> endpoints = found.selector().isEmpty() ? List.of() : endpoints(found);
            Columns<ExternalServiceView> fields = new Columns<ExternalServiceView>()
                    .add("Name", ExternalServiceView::name)
                    .add("Namespace", ExternalServiceView::namespace)
                    .add("At", ExternalCommands::place)
                    .add("Port", ExternalCommands::ports)
                    .add("Endpoints", service -> endpoints)
                    .add("Created", ExternalServiceView::createdAt)
                    .add("Updated", ExternalServiceView::updatedAt);
            showFields(found, fields);
        }

        private List<String> endpoints(ExternalServiceView service) throws IOException, InterruptedException {
            List<String> ready = stark().pods().list(service.namespace()).stream()
                    .filter(pod -> pod.ready()
                            && pod.address() != null
                            && pod.labels()
                                    .entrySet()
                                    .containsAll(service.selector().entrySet()))
                    .map(pod -> pod.address() + " on " + pod.nodeName())
                    .sorted()
                    .toList();
            return ready.isEmpty() ? List.of("none: no ready pod has an image and these labels") : ready;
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
            stark().externalServices().get(namespace(), name);
            confirm(force, "Delete external service \"" + name + "\"?");
            stark().externalServices().delete(namespace(), name);
            showDeleted("external service", name);
        }
    }

    private static List<String> ports(ExternalServiceView service) {
        return Stream.concat(
                        Stream.ofNullable(service.port()).map(String::valueOf),
                        service.ports().stream()
                                .map(mapping -> mapping.port() + ":" + mapping.targetPort() + "/" + mapping.protocol()))
                .toList();
    }

    private static String place(ExternalServiceView service) {
        if (!service.selector().isEmpty()) {
            return "pods labelled "
                    + new TreeMap<>(service.selector())
                            .entrySet().stream().map(Object::toString).collect(joining(","));
        }
        return requireNonNullElse(
                service.externalName(),
                service.addresses().isEmpty() ? "(no address)" : String.join(",", service.addresses()));
    }
}
