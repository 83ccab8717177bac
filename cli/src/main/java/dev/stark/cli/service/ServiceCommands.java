package dev.stark.cli.service;

import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.Columns;
import dev.stark.cli.shell.ForceOption;
import dev.stark.cli.shell.NamespacedListVerb;
import dev.stark.protocol.Json;
import dev.stark.protocol.PodView;
import dev.stark.protocol.ServiceView;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "service",
        description = "Keep a number of pods running.",
        subcommands = {
            ServiceCreate.class,
            ServiceCommands.ListAll.class,
            ServiceCommands.Status.class,
            ServiceLogs.class,
            ServiceUpdate.class,
            ServiceCommands.Restart.class,
            ServiceCommands.Scale.class,
            ServiceCommands.Stop.class,
            ServiceCommands.Start.class,
            ServiceCommands.Pause.class,
            ServiceCommands.Resume.class,
            ServiceCommands.Delete.class
        })
public final class ServiceCommands {
    @Command(name = "list", aliases = "ls", description = "List services.", footer = "  stark service list -A")
    static final class ListAll extends NamespacedListVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            Columns<ServiceView> columns = columns(ServiceView::namespace)
                    .add("NAME", ServiceView::name)
                    .add("READY", ServiceVerb::readiness)
                    .add("STATUS", ServiceView::status)
                    .add("SECRETS", ServiceView::secrets)
                    .addAge(ServiceView::createdAt)
                    .add("MESSAGE", ServiceView::statusMessage);
            list("services", () -> stark().services().list(scope()), ServiceView::id, columns);
        }
    }

    @Command(
            name = "restart",
            description = "Replace a service's pods with new ones, as its strategy says.",
            footer = "  stark service restart my-api --wait")
    static final class Restart extends ServiceVerb {
        @Mixin
        private RolloutOptions rollout = new RolloutOptions();

        @Override
        protected void run() throws IOException, InterruptedException {
            ServiceView service = stark().services().restart(service().id());
            show(service, "service \"" + name + "\" is restarting");
            rollout.await(service, stark().services(), terminal());
        }
    }

    @Command(
            name = "scale",
            description = "Change how many pods a service has.",
            footer = "  stark service scale my-api --replicas 5")
    static final class Scale extends ServiceVerb {
        @Option(
                names = {"-r", "--replicas"},
                required = true,
                paramLabel = "COUNT",
                description = "How many pods; 0 means one on each matching node. For none, use 'service stop'.")
        private int replicas;

        @Override
        protected void run() throws IOException, InterruptedException {
            report(
                    stark().services().scale(service().id(), replicas),
                    "scaled to " + (replicas == 0 ? "one pod a node" : Integer.toString(replicas)));
        }
    }

    @Command(
            name = "stop",
            description = "Stop a service's pods, and keep its definition.",
            footer = "  stark service stop my-api")
    static final class Stop extends ServiceVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            show(stark().services().setStopped(service().id(), true), "service \"" + name + "\" stopped");
        }
    }

    @Command(
            name = "start",
            description = "Give a stopped service its pods again.",
            footer = "  stark service start my-api")
    static final class Start extends ServiceVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            report(stark().services().setStopped(service().id(), false), "started");
        }
    }

    @Command(
            name = "pause",
            description = "Leave a service's pods as they are: none is added, replaced or removed.",
            footer = "  stark service pause my-api")
    static final class Pause extends ServiceVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            report(stark().services().setPaused(service().id(), true), "paused");
        }
    }

    @Command(
            name = "resume",
            description = "Bring a paused service back to its number of pods.",
            footer = "  stark service resume my-api")
    static final class Resume extends ServiceVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            report(stark().services().setPaused(service().id(), false), "resumed");
        }
    }

    @Command(
            name = "delete",
            aliases = "rm",
            description = "Delete a service and stop its pods.",
            footer = "  stark service delete my-api --force")
    static final class Delete extends ServiceVerb {
        @Mixin
        private ForceOption force = new ForceOption();

        @Override
        protected void run() throws IOException, InterruptedException {
            ServiceView service = service();
            confirm(force, "Delete service \"" + name + "\" and stop its pods?");
            stark().services().delete(service.id());
            showDeleted("service", name);
        }
    }

    @Command(
            name = "status",
            aliases = "get",
            description = "Show a service and its pods.",
            footer = "  stark service status my-api")
    static final class Status extends ServiceVerb {
        @Override
        protected void run() throws IOException, InterruptedException {
            ServiceView found = service();
            List<PodView> pods = stark().services().pods(found);
            show(Json.objectOf(found).putPOJO("pods", pods), () -> {
                new Columns<ServiceView>()
                        .add("Name", ServiceView::name)
                        .add("Namespace", ServiceView::namespace)
                        .add(
                                "Runs",
                                service -> PodFormatting.program(
                                        service.command(),
                                        service.packName(),
                                        service.packVersion(),
                                        service.containers()))
                        .add("Ports", service -> PodFormatting.ports(service.containers()))
                        .add("Volumes", service -> PodFormatting.volumes(service.volumeMounts()))
                        .add("Status", service -> service.status() + PodFormatting.because(service.statusMessage()))
                        .add(
                                "Ready",
                                service -> readiness(service) + (service.replicas() == 0 ? " (one pod a node)" : ""))
                        .add("Strategy", ServiceView::strategy)
                        .add("Secrets", ServiceView::secrets)
                        .add("ConfigMaps", ServiceView::configMaps)
                        .add("Labels", ServiceView::labels)
                        .add("Created", ServiceView::createdAt)
                        .describe(found, terminal());
                terminal().print("");
                PodFormatting.addColumns(new Columns<>(), false, false).print(pods, terminal());
            });
        }
    }
}
