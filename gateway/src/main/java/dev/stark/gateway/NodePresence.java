package dev.stark.gateway;

import dev.stark.events.command.OnlineNodes;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.peer.Announcement;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which nodes are online, and with which server. It is kept in memory: a heartbeat is not an event. */
public final class NodePresence implements OnlineNodes {
    /** Each {@code stark run} is a node, so they cannot all be remembered. */
    private static final Duration REMEMBERED = Duration.ofDays(7);

    private final InstantSource steady;
    private final InstantSource wall;
    private final Map<UUID, NodeConnection> connections = new ConcurrentHashMap<>();
    private final Map<UUID, Instant> subscribedUntil = new ConcurrentHashMap<>();
    private final Map<UUID, Instant> lastHeardAt = new ConcurrentHashMap<>();
    private final List<Runnable> arrivalListeners = new CopyOnWriteArrayList<>();
    private final List<Runnable> localListeners = new CopyOnWriteArrayList<>();
    private volatile Map<UUID, Announcement> atOtherServers = Map.of();

    /** The period in which this server is known to have had Kafka, and so would have heard of any node. */
    private volatile Instant listeningSince;

    private volatile Instant listeningUntil;

    /** @param steady measures silence, so that a step of the wall clock gives up no pod */
    public NodePresence(InstantSource steady, InstantSource wall) {
        this.steady = steady;
        this.wall = wall;
        this.listeningSince = steady.instant();
        this.listeningUntil = listeningSince;
    }

    public boolean isOnline(UUID nodeId) {
        return connections.containsKey(nodeId) || atOtherServers.containsKey(nodeId) || isSubscribedHere(nodeId);
    }

    @Override
    public Set<UUID> online() {
        return Stream.of(connections.keySet(), atOtherServers.keySet(), subscribedHere())
                .flatMap(Collection::stream)
                .collect(Collectors.toSet());
    }

    @Override
    public Duration silenceOf(UUID nodeId) {
        if (isOnline(nodeId)) {
            return Duration.ZERO;
        }
        Instant from = Collections.max(List.of(listeningSince, lastHeardAt.getOrDefault(nodeId, Instant.MIN)));
        Instant until = Collections.min(List.of(listeningUntil, steady.instant()));
        return Duration.between(from, until);
    }

    /** By the wall clock, for showing to people. */
    public Optional<Instant> lastHeard(UUID nodeId) {
        return Optional.ofNullable(lastHeardAt.get(nodeId))
                .map(then -> wall.instant().minus(Duration.between(then, steady.instant())));
    }

    @Override
    public void onArrival(Runnable listener) {
        arrivalListeners.add(listener);
    }

    public void onLocalChange(Runnable listener) {
        localListeners.add(listener);
    }

    public List<UUID> connectedHere() {
        return List.copyOf(connections.keySet());
    }

    public List<UUID> subscribedHere() {
        return subscribedUntil.keySet().stream().filter(this::isSubscribedHere).toList();
    }

    /** A subscriber has no connection, and is online for a while after each heartbeat. */
    public void hearSubscriber(UUID nodeId) {
        boolean cameOnline = !isSubscribedHere(nodeId);
        heardFrom(nodeId);
        subscribedUntil.put(nodeId, steady.instant().plus(Link.SILENCE));
        if (cameOnline) {
            arrived();
        }
    }

    public void heardOfNodesAt(Announcement server) {
        nodesOf(server).forEach(this::heardFrom);
    }

    /** Replaces what is known of the other servers. Where two list a node, the later one has it. */
    public void setOtherServers(List<Announcement> servers) {
        Map<UUID, Announcement> next = new HashMap<>();
        servers.forEach(server -> nodesOf(server).forEach(node -> next.put(node, server)));
        boolean cameOnline = !atOtherServers.keySet().containsAll(next.keySet());
        atOtherServers = next;
        if (cameOnline) {
            arrivalListeners.forEach(Runnable::run);
        }
    }

    /**
     * This server has read its own announcement back, and so all those of other servers before it. It counts as listening until
     * the next one is due.
     *
     * @param afterAGap true if announcements were missed, so that every node's silence starts over
     */
    public void confirmListening(boolean afterAGap) {
        if (afterAGap) {
            listeningSince = steady.instant();
        }
        listeningUntil = steady.instant().plus(Link.HEARTBEAT);
        subscribedUntil.values().removeIf(steady.instant()::isAfter);
        lastHeardAt.values().removeIf(steady.instant().minus(REMEMBERED)::isAfter);
    }

    public Optional<NodeConnection> connection(UUID nodeId) {
        return Optional.ofNullable(connections.get(nodeId));
    }

    public Optional<Announcement> serverConnectedTo(UUID nodeId) {
        return Optional.ofNullable(atOtherServers.get(nodeId))
                .filter(server -> server.getLinked().contains(nodeId));
    }

    void connected(UUID nodeId, NodeConnection connection) {
        heardFrom(nodeId);
        NodeConnection earlier = connections.put(nodeId, connection);
        if (earlier != null) {
            earlier.close(Link.TRY_AGAIN, "the node connected again");
        }
        arrived();
    }

    void heardFrom(UUID nodeId) {
        lastHeardAt.put(nodeId, steady.instant());
    }

    void disconnected(UUID nodeId, NodeConnection connection) {
        connections.remove(nodeId, connection);
        localListeners.forEach(Runnable::run);
    }

    void nodeDeleted(UUID nodeId) {
        lastHeardAt.remove(nodeId);
        subscribedUntil.remove(nodeId);
        connection(nodeId).ifPresent(connection -> connection.close(Link.DELETED, "the node was deleted"));
    }

    private boolean isSubscribedHere(UUID nodeId) {
        return subscribedUntil.getOrDefault(nodeId, Instant.MIN).isAfter(steady.instant());
    }

    private void arrived() {
        localListeners.forEach(Runnable::run);
        arrivalListeners.forEach(Runnable::run);
    }

    private static Stream<UUID> nodesOf(Announcement server) {
        return Stream.concat(server.getLinked().stream(), server.getSubscribed().stream());
    }
}
