package dev.stark.client;

import dev.stark.protocol.ConfigMapView;
import dev.stark.protocol.SecretStatusView;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * ConfigMaps: settings that reach pods as secrets do, and that every viewer of the namespace can read. A {@link SecretChange}
 * for one can neither generate a value nor set an injection.
 */
public final class ConfigMapsClient {
    private static final String ALL = "/api/config-maps";
    private static final String ONE = ALL + "/name/%s";

    private final Transport transport;

    ConfigMapsClient(Transport transport) {
        this.transport = transport;
    }

    public ConfigMapView create(String namespace, String name, SecretChange content) {
        return one(new Request("POST", ALL)
                .sending(content.toJson().put("name", name).put("namespace", namespace)));
    }

    /** Keeps the keys that the change does not mention. */
    public ConfigMapView update(String namespace, String name, SecretChange change) {
        return one(change.asBodyOf(new Request("PATCH", ONE, name).in(namespace)));
    }

    /** Drops the keys that the change does not set. */
    public ConfigMapView replace(String namespace, String name, SecretChange content) {
        return one(content.asBodyOf(new Request("PUT", ONE, name).in(namespace)));
    }

    /** With its values. */
    public ConfigMapView get(String namespace, String name) {
        return one(new Request("GET", ONE, name).in(namespace));
    }

    /** @param namespace null for all */
    public List<ConfigMapView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", ALL).in(namespace), "configMaps", ConfigMapView.class);
    }

    /** Which version each pod holds. */
    public SecretStatusView status(String namespace, String name) {
        return transport.whole(new Request("GET", ONE + "/status", name).in(namespace), SecretStatusView.class);
    }

    public void delete(String namespace, String name, boolean ignoreInUse) {
        transport.send(new Request("DELETE", ONE, name).in(namespace).with("ignoreInUse", ignoreInUse));
    }

    private ConfigMapView one(Request request) {
        return transport.one(request, "configMap", ConfigMapView.class);
    }
}
