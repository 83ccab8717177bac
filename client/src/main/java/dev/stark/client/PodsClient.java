package dev.stark.client;

import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodHistoryView;
import dev.stark.protocol.PodView;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Pods. */
public final class PodsClient {
    private final Transport transport;

    PodsClient(Transport transport) {
        this.transport = transport;
    }

    public PodView create(String namespace, Workload workload) {
        return one(new Request("POST", "/api/pods").sending(workload.toJson(namespace)));
    }

    public PodView get(UUID id) {
        return one(new Request("GET", "/api/pods/%s", id));
    }

    /** @param namespace null for all */
    public List<PodView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", "/api/pods").with("namespace", namespace), "pods", PodView.class);
    }

    /** @param force kill it without a grace period */
    public PodView stop(UUID id, boolean force) {
        return one(new Request("DELETE", "/api/pods/%s", id).with("force", force));
    }

    public List<PodHistoryView> history(UUID id) {
        return transport.many(new Request("GET", "/api/pods/%s/history", id), "history", PodHistoryView.class);
    }

    /** @param tail null for all that the node has kept */
    public List<LogEntry> logs(UUID id, @Nullable Integer tail) {
        return transport.many(
                new Request("GET", "/api/pods/%s/logs", id).with("tail", tail), "entries", LogEntry.class);
    }

    private PodView one(Request request) {
        return transport.one(request, "pod", PodView.class);
    }
}
