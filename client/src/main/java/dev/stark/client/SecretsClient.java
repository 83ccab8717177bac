package dev.stark.client;

import dev.stark.protocol.Json;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.SecretWritten;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Secrets. Values can be written, and never read back. */
public final class SecretsClient {
    private static final String ONE = "/api/secrets/name/%s";

    private final Transport transport;

    SecretsClient(Transport transport) {
        this.transport = transport;
    }

    /** @param type opaque, tls, docker-registry, basic-auth or ssh-auth */
    public SecretWritten create(String namespace, String name, String type, SecretChange content) {
        return write(new Request("POST", "/api/secrets")
                .sending(content.toJson()
                        .put("name", name)
                        .put("namespace", namespace)
                        .put("type", type)));
    }

    /** Keeps the keys that the change does not mention. */
    public SecretWritten update(String namespace, String name, SecretChange change) {
        return write(
                new Request("PATCH", ONE, name).with("namespace", namespace).sending(change.toJson()));
    }

    /** Drops the keys that the change does not set. */
    public SecretWritten replace(String namespace, String name, SecretChange content) {
        return write(new Request("PUT", ONE, name).with("namespace", namespace).sending(content.toJson()));
    }

    public SecretView get(String namespace, String name) {
        return transport.one(new Request("GET", ONE, name).with("namespace", namespace), "secret", SecretView.class);
    }

    /** @param namespace null for all */
    public List<SecretView> list(@Nullable String namespace) {
        return transport.many(
                new Request("GET", "/api/secrets").with("namespace", namespace), "secrets", SecretView.class);
    }

    public void delete(String namespace, String name, boolean ignoreInUse) {
        transport.send(
                new Request("DELETE", ONE, name).with("namespace", namespace).with("ignoreInUse", ignoreInUse));
    }

    private SecretWritten write(Request request) {
        return Json.convert(transport.send(request), SecretWritten.class);
    }
}
