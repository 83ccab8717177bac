package dev.stark.api.gateway;

import dev.stark.protocol.link.Link;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Which nodes are connected to this server. It is kept in memory: a heartbeat is not an event. */
public final class Presence {
    private final Map<UUID, NodeConnection> connections = new ConcurrentHashMap<>();
    private final Map<UUID, Instant> heard = new ConcurrentHashMap<>();
    private final List<Runnable> arrivalListeners = new CopyOnWriteArrayList<>();

    public boolean isOnline(UUID nodeId) {
        return connections.containsKey(nodeId);
    }

    public Set<UUID> online() {
        return Set.copyOf(connections.keySet());
    }

    public Optional<NodeConnection> session(UUID nodeId) {
        return Optional.ofNullable(connections.get(nodeId));
    }

    public Optional<Instant> lastHeard(UUID nodeId) {
        return Optional.ofNullable(heard.get(nodeId));
    }

    public void onArrival(Runnable listener) {
        arrivalListeners.add(listener);
    }

    void arrive(UUID nodeId, NodeConnection connection) {
        hear(nodeId);
        NodeConnection earlier = connections.put(nodeId, connection);
        if (earlier != null) {
            earlier.close(Link.TRY_AGAIN, "the node connected again");
        }
        arrivalListeners.forEach(Runnable::run);
    }

    void hear(UUID nodeId) {
        heard.put(nodeId, Instant.now());
    }

    void leave(UUID nodeId, NodeConnection connection) {
        connections.remove(nodeId, connection);
    }

    void cutOff(UUID nodeId) {
        heard.remove(nodeId);
        session(nodeId).ifPresent(connection -> connection.close(Link.DELETED, "the node was deleted"));
    }
}
