package dev.stark.api;

import dev.stark.api.access.Authenticator;
import dev.stark.api.access.SignInLinks;
import dev.stark.api.apply.ApplyRoutes;
import dev.stark.api.audit.AuditRoutes;
import dev.stark.api.cluster.Backend;
import dev.stark.api.cluster.ClusterRoutes;
import dev.stark.api.cluster.DataKeyRewrapper;
import dev.stark.api.cluster.StatusRoutes;
import dev.stark.api.contract.ContractRoutes;
import dev.stark.api.external.ExternalRoutes;
import dev.stark.api.health.AdminRoutes;
import dev.stark.api.health.Health;
import dev.stark.api.health.Meters;
import dev.stark.api.http.HttpHandlers;
import dev.stark.api.inbox.InboxIntake;
import dev.stark.api.inbox.InboxReader;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.namespace.NamespaceRoutes;
import dev.stark.api.node.NodeRoutes;
import dev.stark.api.node.SubscriberRoutes;
import dev.stark.api.pack.PackRoutes;
import dev.stark.api.pod.PodProcessRoutes;
import dev.stark.api.pod.PodRoutes;
import dev.stark.api.pod.RunRoutes;
import dev.stark.api.route.FairQueue;
import dev.stark.api.route.RefusalLog;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.api.route.WritePositions;
import dev.stark.api.secret.ConfigMapRoutes;
import dev.stark.api.secret.SecretRoutes;
import dev.stark.api.secret.VersionRoutes;
import dev.stark.api.service.ServiceRoutes;
import dev.stark.api.token.TokenRoutes;
import dev.stark.api.volume.VolumeContentRoutes;
import dev.stark.api.volume.VolumeRoutes;
import dev.stark.api.web.WebRoutes;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.decider.scheduler.Scheduler;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.Worker;
import dev.stark.gateway.Gateway;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.peer.ServerAnnouncements;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import io.dropwizard.core.setup.Environment;
import io.dropwizard.lifecycle.Managed;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Stream;

/** Wires intake, the gateway, the scheduler and the routes, and registers them with the lifecycle. */
public final class CommandApi {
    /** A call is over a moment before its reply has left. */
    private static final Duration LAST_REPLIES = Duration.ofMillis(100);

    private final Backend backend;
    private final boolean serves;
    private final ReadModels reads;
    private final CommandBus bus;
    private final NodePresence presence = new NodePresence(SteadyClock.INSTANCE, InstantSource.system());
    private final SignInLinks links = new SignInLinks();
    private final Meters meters;
    private final ClusterRoutes cluster;
    private final ServerAnnouncements peers;
    private final NodeRoutes nodes;
    private final List<Route> routes;
    private final HttpHandlers handlers;
    private final ApiStartup startup;
    private final DevAccess dev;

    /**
     * Once Dropwizard has started it, it answers "starting" until it is opened through {@link #startup}.
     *
     * @param pin of the server's certificate, if it is one that clients pin
     */
    public CommandApi(
            Backend backend,
            Optional<String> pin,
            SchedulerTimings timings,
            Environment environment,
            ServerLifecycle lifecycle) {
        meters = new Meters(environment.metrics());
        KafkaAccess kafka = backend.kafka();
        ClusterKeys keys = backend.keys();
        Projector projector = backend.projector();
        Executor workers = lifecycle.pool("stark-worker", 8);
        this.backend = backend;
        serves = backend.self().roles().contains(ServerRole.API);
        reads = projector.reads();
        peers = lifecycle.manage(new ServerAnnouncements(kafka, keys.commands(), backend.self(), presence));
        Health health =
                new Health(environment.healthChecks(), backend.workers(), peers::hasKafka, backend.logCheck()::damage);
        health.watch(peers.reader());
        peers.describeWith(health::waitingFor, projector::lag);
        bus = lifecycle.closeAfterConnectors(new CommandBus(
                kafka,
                keys.commands(),
                projector::reached,
                backend.backlog(),
                meters,
                lifecycle.pool("stark-appender", 1),
                workers));
        Gateway gateway = lifecycle.closeAfterConnectors(
                new Gateway(kafka, keys, projector, bus, presence, health::servesNodes, workers));
        for (Worker reader : List.of(bus.outcomes(), gateway.deliveries())) {
            if (serves) {
                lifecycle.manage(health.watch(reader));
            } else {
                lifecycle.stopAfterConnectors(reader);
            }
        }
        PlacementCandidates candidates = new PlacementCandidates(reads, presence);
        Scheduler scheduler =
                lifecycle.stopAfterConnectors(new Scheduler(projector, bus, candidates, presence, timings));
        NodeTasks tasks = lifecycle.closeAfterConnectors(
                new NodeTasks(presence, keys.commands(), backend.self().id()));
        DataKeyRewrapper rewrapper =
                lifecycle.stopAfterConnectors(new DataKeyRewrapper(keys.masters(), backend.dataKeys(), bus));
        nodes = new NodeRoutes(reads, bus, presence, keys, pin);
        cluster = lifecycle.closeAfterConnectors(new ClusterRoutes(backend, bus, workers));
        FairQueue monitoring = new FairQueue(lifecycle.pool("stark-metrics", 1));
        List<Route> adminRoutes = new AdminRoutes(environment.healthChecks(), meters).routes(monitoring);
        routes = Stream.of(
                        health.routes(),
                        new StatusRoutes(backend, peers, presence, health, meters).routes(monitoring),
                        served(resourceRoutes(candidates, gateway, tasks, workers, lifecycle)))
                .flatMap(List::stream)
                .toList();
        RequestPipeline gate = new RequestPipeline(
                health,
                new Authenticator(reads, keys, links),
                new RefusalLog(bus),
                new WritePositions(keys, projector),
                meters);
        handlers = new HttpHandlers(routes, adminRoutes, gate, serves ? Optional.of(gateway) : Optional.empty(), tasks);
        InboxReader inbox = new InboxReader(
                kafka, new InboxIntake(keys.commands().inbox(), routes, gate, bus, meters, workers), health);
        dev = new DevAccess(reads, bus, presence, nodes, links, health);
        startup = new ApiStartup(serves, reads, bus, health, () -> {
            backend.logCheck().start();
            peers.announceSoon();
            if (serves) {
                rewrapper.start();
                scheduler.start();
                health.watch(inbox).start();
            }
        });
        lifecycle.stopBeforeConnectors(new Managed() {
            @Override
            public void stop() throws InterruptedException {
                health.advanceTo(Health.Stage.CLOSING);
                inbox.stop();
                gate.awaitQuiet();
                gateway.hangUp();
                Thread.sleep(LAST_REPLIES.toMillis());
            }
        });
    }

    public ApiStartup startup() {
        return startup;
    }

    public DevAccess dev() {
        return dev;
    }

    public ServerAnnouncements announcements() {
        return peers;
    }

    public HttpHandlers handlers() {
        return handlers;
    }

    public List<Route> routes() {
        return routes;
    }

    public Backend backend() {
        return backend;
    }

    public Meters meters() {
        return meters;
    }

    /** Returns the master key that the backup is under. */
    public MasterKey backUpTo(OutputStream out) throws IOException {
        return cluster.backUpTo(out);
    }

    private List<Route> resourceRoutes(
            PlacementCandidates candidates,
            Gateway gateway,
            NodeTasks tasks,
            Executor workers,
            ServerLifecycle lifecycle) {
        ClusterKeys keys = backend.keys();
        SecretIntake intake = new SecretIntake(keys.secrets(), reads, backend.dataKeys(), bus, workers);
        FairQueue lengthy = new FairQueue(lifecycle.pool("stark-lengthy", 4));
        return Stream.of(
                        new SecretRoutes(reads, intake, bus).routes(lengthy),
                        new ConfigMapRoutes(reads, intake, bus).routes(lengthy),
                        new VersionRoutes(reads, intake, bus, presence).routes(),
                        new TokenRoutes(reads, bus, keys.commands(), links).routes(),
                        lifecycle
                                .closeAfterConnectors(new AuditRoutes(backend.kafka(), keys, backend.projector()))
                                .routes(),
                        cluster.routes(),
                        new NamespaceRoutes(reads, bus).routes(),
                        new ServiceRoutes(reads, bus, candidates, presence).routes(),
                        new PodRoutes(reads, bus, candidates, presence).routes(lengthy),
                        new PodProcessRoutes(reads, bus, tasks).routes(),
                        new VolumeRoutes(reads, bus, tasks).routes(),
                        new VolumeContentRoutes(reads, bus, tasks).routes(),
                        new PackRoutes(reads, bus).routes(),
                        new ExternalRoutes(reads, bus).routes(),
                        new ApplyRoutes(reads, intake, candidates, bus).routes(lengthy),
                        new RunRoutes(reads, bus, gateway, presence, keys).routes(),
                        new SubscriberRoutes(bus, presence).routes(),
                        new ContractRoutes(backend.kafka()).routes(),
                        WebRoutes.routes(),
                        nodes.routes())
                .flatMap(List::stream)
                .toList();
    }

    /** A server without the role still knows the routes, so that it can send a caller on. */
    private List<Route> served(List<Route> all) {
        return serves
                ? all
                : all.stream()
                        .map(route -> route.handledBy(call -> CompletableFuture.failedFuture(
                                Refusal.tryElsewhere("this server does not have the role api"))))
                        .toList();
    }
}
