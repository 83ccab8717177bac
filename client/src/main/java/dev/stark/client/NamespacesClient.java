package dev.stark.client;

import dev.stark.protocol.NamespaceView;
import dev.stark.protocol.QuotaView;
import java.util.List;
import java.util.Map;

/** Namespaces. */
public final class NamespacesClient {
    private static final String ONE = "/api/namespaces/name/%s";

    private final Transport transport;

    NamespacesClient(Transport transport) {
        this.transport = transport;
    }

    public NamespaceView create(String name, Map<String, String> labels, QuotaView quota) {
        return one(new Request("POST", "/api/namespaces")
                .sending(Map.of("name", name, "labels", labels, "resourceQuota", quota)));
    }

    public NamespaceView get(String name) {
        return one(new Request("GET", ONE, name));
    }

    public List<NamespaceView> list() {
        return transport.many(new Request("GET", "/api/namespaces"), "namespaces", NamespaceView.class);
    }

    /** Returns false if the namespace is large, and the server is still emptying it. */
    public boolean delete(String name, boolean ignoreInUse) {
        return transport.one(
                new Request("DELETE", ONE, name).with("ignoreInUse", ignoreInUse), "deleted", Boolean.class);
    }

    private NamespaceView one(Request request) {
        return transport.one(request, "namespace", NamespaceView.class);
    }
}
