package dev.stark.client;

import dev.stark.protocol.PackView;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** Packs: JavaScript programs that nodes run. */
public final class PacksClient {
    private final Transport transport;

    PacksClient(Transport transport) {
        this.transport = transport;
    }

    /**
     * @param runtime node, browser or universal
     * @param bundle CommonJS whose default export is the program
     */
    public PackView register(
            String name, String version, String runtime, String bundle, String description, String visibility) {
        Map<String, String> pack = Map.of(
                "name",
                name,
                "version",
                version,
                "runtimeTag",
                runtime,
                "bundleContent",
                bundle,
                "description",
                description,
                "visibility",
                visibility);
        return transport.one(new Request("POST", "/api/packs").sending(pack), "pack", PackView.class);
    }

    public List<PackView> list() {
        return transport.many(new Request("GET", "/api/packs"), "packs", PackView.class);
    }

    /** The highest first. */
    public List<PackView> versions(String name) {
        return transport.many(new Request("GET", "/api/packs/%s/versions", name), "versions", PackView.class);
    }

    /** Deletes one version. Services and pods that have it keep it. */
    public void delete(UUID id, boolean ignoreInUse) {
        transport.send(new Request("DELETE", "/api/packs/%s", id).with("ignoreInUse", ignoreInUse));
    }
}
