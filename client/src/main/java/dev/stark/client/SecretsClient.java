package dev.stark.client;

import dev.stark.protocol.SecretStatusView;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.SecretWritten;
import dev.stark.protocol.VersionView;
import java.time.Duration;
import java.util.List;
import java.util.Map;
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
        return write(change.asBodyOf(new Request("PATCH", ONE, name).in(namespace)));
    }

    /** Drops the keys that the change does not set. */
    public SecretWritten replace(String namespace, String name, SecretChange content) {
        return write(content.asBodyOf(new Request("PUT", ONE, name).in(namespace)));
    }

    public SecretView get(String namespace, String name) {
        return transport.one(new Request("GET", ONE, name).in(namespace), "secret", SecretView.class);
    }

    /** @param namespace null for all */
    public List<SecretView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", "/api/secrets").in(namespace), "secrets", SecretView.class);
    }

    public void delete(String namespace, String name, boolean ignoreInUse) {
        transport.send(new Request("DELETE", ONE, name).in(namespace).with("ignoreInUse", ignoreInUse));
    }

    /** Those whose certificate has expired, or will within this time. */
    public List<SecretView> expiring(@Nullable String namespace, Duration within) {
        return transport.many(
                new Request("GET", "/api/secrets")
                        .in(namespace)
                        .with("expiringWithin", Math.min(Integer.MAX_VALUE, within.toSeconds())),
                "secrets",
                SecretView.class);
    }

    /** The oldest first. */
    public List<VersionView> history(String namespace, String name) {
        return transport.many(new Request("GET", ONE + "/history", name).in(namespace), "versions", VersionView.class);
    }

    public SecretStatusView status(String namespace, String name) {
        return transport.whole(new Request("GET", ONE + "/status", name).in(namespace), SecretStatusView.class);
    }

    /**
     * Makes a new version that repeats an old one.
     *
     * @param ifVersion the version that the secret must have, if any
     */
    public SecretWritten rollBack(String namespace, String name, int version, @Nullable Integer ifVersion) {
        return write(new Request("POST", ONE + "/rollback", name)
                .in(namespace)
                .ifVersion(ifVersion)
                .sending(Map.of("version", version)));
    }

    /** Destroys the data key of an old version. */
    public void destroy(String namespace, String name, int version) {
        transport.send(new Request("POST", ONE + "/destroy", name).in(namespace).sending(Map.of("version", version)));
    }

    private SecretWritten write(Request request) {
        return transport.whole(request, SecretWritten.class);
    }
}
