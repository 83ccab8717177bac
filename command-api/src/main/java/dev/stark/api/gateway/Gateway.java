package dev.stark.api.gateway;

import dev.stark.api.intake.CommandBus;
import dev.stark.events.crypto.ClusterKeys;
import dev.stark.events.crypto.DeliveryVerifier;
import dev.stark.events.kafka.Follower;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Part;
import dev.stark.events.kafka.Topic;
import dev.stark.projector.Projector;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.node.Node;
import dev.stark.schemas.node.NodeDeleted;
import dev.stark.schemas.node.NodeProfile;
import dev.stark.schemas.volume.VolumeCreated;
import dev.stark.schemas.volume.VolumeDeleted;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.websocket.api.Session;

/** Where agents dial in. It relays each node's deliveries unopened, and turns its reports into commands. */
public final class Gateway implements AutoCloseable {
    private static final int MAX_HANDSHAKES = 256;

    private final ReadModels reads;
    private final CommandBus bus;
    private final Presence presence;
    private final Executor workers;
    private final DeliveryIndex index;
    private final Follower follower;
    private final Semaphore handshakes = new Semaphore(MAX_HANDSHAKES);
    private volatile boolean open;

    public Gateway(
            KafkaAccess kafka,
            ClusterKeys keys,
            Projector projector,
            CommandBus bus,
            Presence presence,
            Executor workers) {
        this.reads = projector.reads();
        this.bus = bus;
        this.presence = presence;
        this.workers = workers;
        this.index = new DeliveryIndex(
                kafka,
                new DeliveryVerifier(keys.deliveries().publicKey()),
                (node, pod) -> presence.session(node).ifPresent(connection -> connection.podChanged(pod)));
        this.follower = new Follower("gateway", kafka, index, Topic.PAYLOADS);
        projector.onEvent(event -> {
            if (event.getBody() instanceof NodeDeleted deleted) {
                presence.cutOff(deleted.getNodeId());
            } else if (event.getBody() instanceof VolumeCreated created) {
                presence.session(created.getVolume().getNodeId()).ifPresent(NodeConnection::sendVolumes);
            } else if (event.getBody() instanceof VolumeDeleted deleted) {
                // A node that is being deleted must hear that, not a list for each of its volumes.
                reads.node(deleted.getVolume().getNodeId())
                        .flatMap(node -> presence.session(node.getId()))
                        .ifPresent(NodeConnection::sendVolumes);
            }
        });
    }

    public Part deliveries() {
        return follower;
    }

    /** Call once the read models and deliveries have caught up: a node drops the pods that its snapshot lacks. */
    public void open() {
        open = true;
    }

    public Session.Listener newSession() {
        return new Handshake(reads, () -> open, handshakes, this::admit);
    }

    @Override
    public void close() {
        index.close();
    }

    private NodeConnection admit(Session socket, Node node, NodeProfile profile) {
        NodeConnection connection = new NodeConnection(socket, node, reads, bus, index, presence, workers);
        presence.arrive(node.getId(), connection);
        // Checked after arriving, so that a deletion either finds the connection or is seen here.
        if (reads.isDeletedNode(node.getId())) {
            presence.cutOff(node.getId());
        } else {
            connection.begin(profile);
        }
        return connection;
    }
}
