package dev.stark.api.gateway;

import dev.stark.protocol.Json;
import dev.stark.protocol.link.ToNode;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;

/**
 * What waits to be sent to one node, a frame at a time. A pod waits as its id and is looked up when its turn comes, so
 * a slow node costs one id a pod, however often its secrets change, and then gets only the latest.
 */
final class Outbox {
    private static final int MAX_FRAMES = 1024;

    private final Session socket;
    private final Executor workers;
    private final Function<UUID, Optional<ToNode>> lookUp;
    private final Runnable onFailure;
    private final Queue<ToNode> frames = new ArrayDeque<>();
    private final Set<UUID> pods = new LinkedHashSet<>();

    /** Starts out true, to hold everything back until the snapshot has gone first. */
    private boolean busy = true;

    private volatile boolean closed;

    Outbox(Session socket, Executor workers, Function<UUID, Optional<ToNode>> lookUp, Runnable onFailure) {
        this.socket = socket;
        this.workers = workers;
        this.lookUp = lookUp;
        this.onFailure = onFailure;
    }

    void begin(ToNode.Snapshot snapshot) {
        write(snapshot);
    }

    /** False if the node has fallen too far behind. */
    synchronized boolean offer(ToNode frame) {
        if (frames.size() >= MAX_FRAMES) {
            return false;
        }
        frames.add(frame);
        wake();
        return true;
    }

    synchronized void offerPod(UUID podId) {
        pods.add(podId);
        wake();
    }

    void close() {
        closed = true;
    }

    private void wake() {
        if (!busy) {
            busy = true;
            workers.execute(this::sendNext);
        }
    }

    private void sendNext() {
        try {
            for (Optional<Supplier<Optional<ToNode>>> next = take(); next.isPresent(); next = take()) {
                Optional<ToNode> frame = next.get().get();
                if (frame.isPresent()) {
                    write(frame.get());
                    return;
                }
            }
        } catch (RuntimeException e) {
            onFailure.run();
        }
    }

    private synchronized Optional<Supplier<Optional<ToNode>>> take() {
        ToNode frame = frames.poll();
        if (frame != null) {
            return Optional.of(() -> Optional.of(frame));
        }
        Optional<UUID> pod = pods.stream().findFirst();
        pod.ifPresent(pods::remove);
        busy = pod.isPresent();
        return pod.map(id -> () -> lookUp.apply(id));
    }

    private void write(ToNode frame) {
        if (!closed) {
            socket.sendText(
                    Json.text(frame), Callback.from(() -> workers.execute(this::sendNext), failure -> onFailure.run()));
        }
    }
}
