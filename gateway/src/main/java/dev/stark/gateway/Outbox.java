package dev.stark.gateway;

import dev.stark.protocol.Json;
import dev.stark.protocol.link.ToNode;
import java.util.ArrayDeque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;

/**
 * What waits to be sent to one node, a frame at a time. A delivery or a bundle waits as an id and is looked up when its turn comes, so a slow node costs one id a pod, however often its secrets change, and then gets only the latest.
 */
final class Outbox {
    private static final int MAX_FRAMES = 1024;

    private final Session socket;
    private final Executor workers;

    private final Runnable onFailure;
    private final Queue<ToNode> frames = new ArrayDeque<>();
    private final Map<UUID, Supplier<Optional<ToNode>>> later = new LinkedHashMap<>();
    private final Queue<ToNode> opening = new ArrayDeque<>();
    private boolean laterIsNext;

    /** Starts out true, to hold everything back until the snapshot has gone first. */
    private boolean busy = true;

    private volatile boolean closed;

    Outbox(Session socket, Executor workers, Runnable onFailure) {
        this.socket = socket;
        this.workers = workers;

        this.onFailure = onFailure;
    }

    /** @param then what must come before any delivery */
    void begin(ToNode.Snapshot snapshot, List<ToNode> then) {
        synchronized (this) {
            opening.addAll(then);
        }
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

    synchronized void offerLater(UUID id, Supplier<Optional<ToNode>> lookUp) {
        later.put(id, lookUp);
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

    /** The two queues take turns, so that an upload does not hold a rotation back. */
    private synchronized Optional<Supplier<Optional<ToNode>>> take() {
        if (opening.isEmpty() && !later.isEmpty() && (laterIsNext || frames.isEmpty())) {
            laterIsNext = false;
            return Optional.ofNullable(later.remove(later.keySet().iterator().next()));
        }
        laterIsNext = true;
        Optional<ToNode> frame = Optional.ofNullable((opening.isEmpty() ? frames : opening).poll());
        busy = frame.isPresent();
        return frame.map(present -> () -> frame);
    }

    private void write(ToNode frame) {
        if (!closed) {
            socket.sendText(
                    Json.text(frame), Callback.from(() -> workers.execute(this::sendNext), failure -> onFailure.run()));
        }
    }
}
