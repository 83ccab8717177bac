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
    private final Map<UUID, Instant> subscribers = new ConcurrentHashMap<>();
    private final Map<UUID, Instant> heard = new ConcurrentHashMap<>();
    private final List<Runnable> arrivalListeners = new CopyOnWriteArrayList<>();
    private final List<Runnable> localListeners = new CopyOnWriteArrayList<>();
    private volatile Map<UUID, Announcement> elsewhere = Map.of();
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
        return connections.containsKey(nodeId) || elsewhere.containsKey(nodeId) || isSubscribedHere(nodeId);
    }

    @Override
    public Set<UUID> online() {
        return Stream.of(connections.keySet(), elsewhere.keySet(), subscribedHere())
                .flatMap(Collection::stream)
                .collect(Collectors.toSet());
    }

    @Override
    public Duration silenceOf(UUID nodeId) {
        Instant since = listeningSince;
        return isOnline(nodeId)
                ? Duration.ZERO
                : Duration.between(
                        Optional.ofNullable(heard.get(nodeId))
                                .filter(since::isBefore)
                                .orElse(since),
                        Collections.min(List.of(steady.instant(), listeningUntil)));
    }

    public Optional<Instant> lastHeard(UUID nodeId) {
        return Optional.ofNullable(heard.get(nodeId))
                .map(then -> wall.instant().minus(Duration.between(then, steady.instant())));
    }

    @Override
    public void onArrival(Runnable listener) {
        arrivalListeners.add(listener);
    }

    public void onLocalChange(Runnable listener) {
        localListeners.add(listener);
    }

    public List<UUID> linkedHere() {
        return List.copyOf(connections.keySet());
    }

    public List<UUID> subscribedHere() {
        return subscribers.keySet().stream().filter(this::isSubscribedHere).toList();
    }

    /** A subscriber has no connection, and is online for a while after each heartbeat. */
    public void hearSubscriber(UUID nodeId) {
        boolean news = !isSubscribedHere(nodeId);
        hear(nodeId);
        subscribers.put(nodeId, steady.instant().plus(Link.SILENCE));
        if (news) {
            arrived();
        }
    }

    public void hearOf(Announcement server) {
        nodesOf(server).forEach(this::hear);
    }

    /** @param servers where two claim a node, the later one has it */
    public void setElsewhere(List<Announcement> servers) {
        Map<UUID, Announcement> next = new HashMap<>();
        servers.forEach(server -> nodesOf(server).forEach(node -> next.put(node, server)));
        boolean news = !elsewhere.keySet().containsAll(next.keySet());
        elsewhere = next;
        if (news) {
            arrivalListeners.forEach(Runnable::run);
        }
    }

    /** This server has heard all that there was to hear, and is taken to until its next announcement is due. */
    public void listened(boolean afterAGap) {
        if (afterAGap) {
            listeningSince = steady.instant();
        }
        listeningUntil = steady.instant().plus(Link.HEARTBEAT);
        subscribers.values().removeIf(steady.instant()::isAfter);
        heard.values().removeIf(steady.instant().minus(REMEMBERED)::isAfter);
    }

    public Optional<NodeConnection> session(UUID nodeId) {
        return Optional.ofNullable(connections.get(nodeId));
    }

    public Optional<Announcement> serverLinkedTo(UUID nodeId) {
        return Optional.ofNullable(elsewhere.get(nodeId))
                .filter(server -> server.getLinked().contains(nodeId));
    }

    void arrive(UUID nodeId, NodeConnection connection) {
        hear(nodeId);
        NodeConnection earlier = connections.put(nodeId, connection);
        if (earlier != null) {
            earlier.close(Link.TRY_AGAIN, "the node connected again");
        }
        arrived();
    }

    void hear(UUID nodeId) {
        heard.put(nodeId, steady.instant());
    }

    void leave(UUID nodeId, NodeConnection connection) {
        connections.remove(nodeId, connection);
        localListeners.forEach(Runnable::run);
    }

    void cutOff(UUID nodeId) {
        heard.remove(nodeId);
        subscribers.remove(nodeId);
        session(nodeId).ifPresent(connection -> connection.close(Link.DELETED, "the node was deleted"));
    }

    private boolean isSubscribedHere(UUID nodeId) {
        return subscribers.getOrDefault(nodeId, Instant.MIN).isAfter(steady.instant());
    }

    private void arrived() {
        localListeners.forEach(Runnable::run);
        arrivalListeners.forEach(Runnable::run);
    }

    private static Stream<UUID> nodesOf(Announcement server) {
        return Stream.concat(server.getLinked().stream(), server.getSubscribed().stream());
    }
}
