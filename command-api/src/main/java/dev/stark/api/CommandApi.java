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
import dev.stark.api.secret.SecretRoutes;
import dev.stark.api.secret.VersionRoutes;
import dev.stark.api.service.ServiceRoutes;
import dev.stark.api.token.TokenRoutes;
import dev.stark.api.volume.VolumeContentRoutes;
import dev.stark.api.volume.VolumeRoutes;
import dev.stark.api.web.WebRoutes;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.MasterKey;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.decider.scheduler.Scheduler;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.node.Nodes;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.events.lifecycle.Worker;
import dev.stark.gateway.Gateway;
import dev.stark.gateway.NodePresence;
import dev.stark.gateway.peer.ServerAnnouncements;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.node.DeleteNode;
import dev.stark.schemas.token.IssueToken;
import io.dropwizard.core.setup.Environment;
import io.dropwizard.lifecycle.Managed;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Wires intake, the gateway, the scheduler and the routes, and takes them through the stages of starting and stopping. */
public final class CommandApi {
    private static final Logger LOG = LoggerFactory.getLogger(CommandApi.class);
    private static final Duration NOTICE_INTERVAL = Duration.ofSeconds(15);
    private static final Duration POLL = Duration.ofMillis(10);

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
    private final Scheduler scheduler;
    private final DataKeyRewrapper rewrapper;
    private final InboxReader inbox;
    private final Health health;
    private final NodeRoutes nodes;
    private final List<Route> routes;
    private final List<Route> adminRoutes;
    private final HttpHandlers handlers;

    /**
     * Once Dropwizard has started it, it answers "starting" until {@link #openToNodes} and {@link #open}.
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
        health = new Health(environment.healthChecks(), backend.workers(), peers::hasKafka, backend.logCheck()::damage);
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
        scheduler = lifecycle.stopAfterConnectors(new Scheduler(projector, bus, candidates, presence, timings));
        NodeTasks tasks = lifecycle.closeAfterConnectors(
                new NodeTasks(presence, keys.commands(), backend.self().id()));
        rewrapper = lifecycle.stopAfterConnectors(new DataKeyRewrapper(keys.masters(), backend.dataKeys(), bus));
        nodes = new NodeRoutes(reads, bus, presence, keys, pin);
        cluster = lifecycle.closeAfterConnectors(new ClusterRoutes(backend, bus, workers));
        FairQueue monitoring = new FairQueue(lifecycle.pool("stark-metrics", 1));
        adminRoutes = new AdminRoutes(environment.healthChecks(), meters).routes(monitoring);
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
        inbox = new InboxReader(
                kafka, new InboxIntake(keys.commands().inbox(), routes, gate, bus, meters, workers), health);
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

    public HttpHandlers handlers() {
        return handlers;
    }

    public List<Route> adminRoutes() {
        return adminRoutes;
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

    /** For a fault that needs an operator while the server goes on serving. Every server's status shows it. */
    public void reportInStatus(Supplier<Optional<String>> problem) {
        peers.report(problem);
    }

    /** Tells the other servers of a change without waiting for the next announcement. */
    public void announceSoon() {
        peers.announceSoon();
    }

    /** Returns the master key that the backup is under. */
    public MasterKey backUpTo(OutputStream out) throws IOException {
        return cluster.backUpTo(out);
    }

    /** Waits until every worker has caught up, then makes sure of the default namespace. */
    public void openToNodes() throws InterruptedException {
        waitUntil(() -> health.workersNotReady().isEmpty());
        if (serves) {
            // Sent even if reads show it: the answer also proves that the reads have all that was committed.
            persist(Namespaces.DEFAULT, new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        }
        health.advanceTo(Health.Stage.OPEN_TO_NODES);
    }

    public boolean hasTokens() {
        return !reads.state().tokens().list("", 1).isEmpty();
    }

    /** Makes it an admin token, unless it is known. Returns false if it is known and was revoked. */
    public boolean admit(String token) throws InterruptedException {
        persist(
                State.CLUSTER_STREAM,
                new IssueToken(Tokens.admin(UUID.randomUUID(), "admin", Bearer.hash(token), Instant.now())));
        return reads.state().tokens().require(Table.key(Bearer.hash(token))).getRevokedAt() == null;
    }

    public void open() {
        health.advanceTo(Health.Stage.OPEN);
        backend.logCheck().start();
        peers.announceSoon();
        if (serves) {
            rewrapper.start();
            scheduler.start();
            health.watch(inbox).start();
        }
    }

    public Map<String, String> kafkaClientProperties() {
        return StatusRoutes.kafkaClientProperties(backend.kafka(), backend.keys());
    }

    /** The end of the console's address, which signs in with this token once. */
    public String signInLink(String token) {
        return "/#link=" + links.offer(token);
    }

    public void beReadyOnlyWithANode() {
        health.alsoRequire(() -> !presence.online().isEmpty());
    }

    /** For a node inside this process. Any node of that name is deleted first, as its key is lost. */
    public String joinTokenReplacing(String name) {
        reads.nodeByName(name)
                .ifPresent(lost -> bus.send(Sender.system(), State.CLUSTER_STREAM, new DeleteNode(lost.getId()))
                        .join());
        return nodes.issueToken(Sender.system(), Bearer.randomBits(), name, Map.of(), Nodes.DEFAULT_TOKEN_LIFE)
                .join()
                .token();
    }

    public boolean hasNode(UUID id) {
        return reads.node(id).isPresent();
    }

    public boolean isOnline(UUID nodeId) {
        return presence.isOnline(nodeId);
    }

    /** @throws StartupException if a worker stops for good meanwhile */
    public void waitUntil(BooleanSupplier condition) throws InterruptedException {
        Instant nextNotice = Instant.now().plus(NOTICE_INTERVAL);
        while (!condition.getAsBoolean()) {
            if (Instant.now().isAfter(nextNotice)) {
                List<String> behind = health.workersNotReady();
                LOG.warn(
                        "Still starting, and waiting for: {}",
                        behind.isEmpty() ? "an answer from a server with the role decider" : String.join(", ", behind));
                nextNotice = Instant.now().plus(NOTICE_INTERVAL);
            }
            health.failure().ifPresent(failure -> {
                throw new StartupException(failure);
            });
            Thread.sleep(POLL.toMillis());
        }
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

    /** A transaction that a killed server left open can hold up the first commands past their deadline. */
    private void persist(String stream, SpecificRecord command) throws InterruptedException {
        waitUntil(() -> bus.send(Sender.system(), stream, command)
                .handle((outcome, failure) -> failure == null && !CommandBus.isLate(outcome))
                .join());
    }
}
