package dev.stark.gateway;

import dev.stark.crypto.ClusterKeys;
import dev.stark.crypto.DeliverySigner;
import dev.stark.crypto.DeliveryVerifier;
import dev.stark.domain.pod.PodEvents;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.SteadyClock;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.ManagedFollower;
import dev.stark.events.kafka.PublicSchemas;
import dev.stark.events.kafka.Topic;
import dev.stark.events.lifecycle.Worker;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.ToNode;
import dev.stark.schemas.Wire;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodConditionChanged;
import dev.stark.schemas.pod.PodScheduled;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.volume.VolumeCreated;
import dev.stark.schemas.volume.VolumeDeleted;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.eclipse.jetty.websocket.api.Session;

/** Where agents dial in. It relays each node's deliveries unopened, and turns its reports into commands. */
public final class Gateway implements AutoCloseable {

    private final ReadModels reads;
    private final CommandBus bus;
    private final NodePresence presence;
    private final BooleanSupplier servesNodes;
    private final Executor workers;
    private final ReportBatcher batcher;
    private final DeliveryIndex index;
    private final Follower follower;
    private final boolean shared;
    private final List<ToNode.Schema> schemas;
    private final Map<UUID, CompletableFuture<Boolean>> awaited = new ConcurrentHashMap<>();
    private final PendingHandshakes handshakes = new PendingHandshakes(SteadyClock.INSTANCE);

    /** @param servesNodes false while a node would be better off with another server */
    public Gateway(
            KafkaAccess kafka,
            ClusterKeys keys,
            Projector projector,
            CommandBus bus,
            NodePresence presence,
            BooleanSupplier servesNodes,
            Executor workers) {
        DeliverySigner signer = keys.deliveries();
        this.reads = projector.reads();
        this.bus = bus;
        this.presence = presence;
        this.servesNodes = servesNodes;
        this.workers = workers;
        this.shared = kafka.shared();
        this.batcher = new ReportBatcher(
                CompletableFuture.delayedExecutor(ReportBatcher.WINDOW.toMillis(), TimeUnit.MILLISECONDS, workers));
        this.schemas = PublicSchemas.ofNodes().stream()
                .map(schema ->
                        new ToNode.Schema(Wire.idOf(schema), Base64.getEncoder().encodeToString(signer.sign(schema))))
                .toList();
        this.index = new DeliveryIndex(kafka, new DeliveryVerifier(signer.publicKey()), keys.epoch(), this::onDelivery);
        this.follower = new Follower(
                "gateway", kafka.tailingConsumer(DeliveryIndex.UNCOMMITTED), kafka.partitionsOf(Topic.PAYLOADS), index);
        projector.onEvent(this::onEvent);
    }

    private void onDelivery(UUID nodeId, UUID podId) {
        presence.connection(nodeId).ifPresent(connection -> connection.podChanged(podId));
        CompletableFuture<Boolean> longPoll = awaited.get(podId);
        if (longPoll != null) {
            longPoll.complete(true);
        }
    }

    /** Tells a connected node of what is in no delivery: its volumes, the pods that mount them, and its own deletion. */
    private void onEvent(Event event) {
        if (event.getBody() instanceof NodeDeleted deleted) {
            presence.nodeDeleted(deleted.getNodeId());
        } else if (event.getBody() instanceof VolumeCreated created) {
            presence.connection(created.getVolume().getNodeId()).ifPresent(NodeConnection::sendVolumes);
        } else if (event.getBody() instanceof VolumeDeleted deleted) {
            // A node that is being deleted must hear that, not a list for each of its volumes.
            reads.node(deleted.getVolume().getNodeId())
                    .flatMap(node -> presence.connection(node.getId()))
                    .ifPresent(NodeConnection::sendVolumes);
        } else if (startsOrEndsAPod(event.getBody())) {
            PodEvents.subject(event)
                    .flatMap(reads::pod)
                    .filter(pod -> !Volumes.namesIn(pod.getSpec()).isEmpty())
                    .map(Pod::getPlacement)
                    .flatMap(node -> presence.connection(node.getNodeId()))
                    .ifPresent(NodeConnection::volumePodsChanged);
        }
    }

    private static boolean startsOrEndsAPod(Object event) {
        return event instanceof PodScheduled
                || event instanceof PodStopRequested
                || (event instanceof PodConditionChanged changed
                        && PodLifecycle.isFinished(changed.getCondition().getStatus()));
    }

    public Worker deliveries() {
        return new ManagedFollower(follower);
    }

    /** Those of the deliveries, signed, in base64. */
    public List<String> schemas() {
        return schemas.stream().map(ToNode.Schema::record).toList();
    }

    /** For a node with no link. It is empty if none comes within a heartbeat's time. */
    public CompletableFuture<Optional<byte[]>> deliveryAfter(UUID nodeId, UUID podId, long revision) {
        Supplier<Optional<DeliveryIndex.Entry>> newer =
                () -> index.latest(nodeId, podId).filter(entry -> entry.revision() > revision);
        CompletableFuture<Boolean> change = awaited.computeIfAbsent(
                podId,
                any -> new CompletableFuture<Boolean>()
                        .completeOnTimeout(false, Link.HEARTBEAT.toMillis(), TimeUnit.MILLISECONDS));
        newer.get().ifPresent(entry -> change.complete(true));
        return change.thenApplyAsync(
                any -> {
                    awaited.remove(podId, change);
                    return newer.get().flatMap(index::record);
                },
                workers);
    }

    public Session.Listener newSession() {
        return new Handshake(reads, servesNodes, handshakes, this::admit);
    }

    public void hangUp() {
        presence.connectedHere()
                .forEach(node -> presence.connection(node)
                        .ifPresent(connection -> connection.close(Link.TRY_AGAIN, "the server is shutting down")));
    }

    @Override
    public void close() {
        index.close();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // A failure disconnects the node.
    private NodeConnection admit(Session socket, Node node, NodeProfile profile) {
        NodeConnection connection = new NodeConnection(socket, node, reads, bus, batcher, index, presence, workers);

        presence.connected(node.getId(), connection);
        // Checked after arriving, so that a deletion either finds the connection or is seen here.
        if (reads.isDeletedNode(node.getId())) {
            presence.nodeDeleted(node.getId());
            return connection;
        }
        // A node drops the pods that its snapshot lacks, and it may come from a server that was further on.
        (shared ? follower.sync() : CompletableFuture.allOf())
                .orTimeout(Sender.PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .thenRunAsync(() -> connection.begin(profile, List.copyOf(schemas)), workers)
                .exceptionally(failure -> {
                    connection.close(Link.TRY_AGAIN, "the server is behind the log");
                    return null;
                });
        return connection;
    }
}
