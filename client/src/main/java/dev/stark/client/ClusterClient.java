package dev.stark.client;

import dev.stark.protocol.Json;
import dev.stark.protocol.KeyStatusView;
import dev.stark.protocol.StatusView;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** The cluster's status, its master key, and backups. */
public final class ClusterClient {
    private final Transport transport;

    ClusterClient(Transport transport) {
        this.transport = transport;
    }

    public StatusView status() {
        return transport.one(new Request("GET", "/api/status"), "status", StatusView.class);
    }

    public KeyStatusView keyStatus() {
        return transport.one(new Request("GET", "/api/keys"), "key", KeyStatusView.class);
    }

    /**
     * Returns once the new key is in force. The server then wraps the data keys again by itself.
     *
     * @param masterKey null to have the server read it from where it gets its key
     */
    public KeyStatusView rotateKey(@Nullable String masterKey) {
        return transport.one(
                new Request("POST", "/api/keys/rotate").sending(Json.object().put("masterKey", masterKey)),
                "key",
                KeyStatusView.class);
    }

    /** Writes an encrypted backup, and returns its length. If this throws, what was written is not whole. */
    public long backup(OutputStream out, VolumesClient.Progress progress) throws IOException {
        return transport
                .open(new Request("GET", "/api/backup"), "application/octet-stream")
                .copyTo(out, progress);
    }
}
