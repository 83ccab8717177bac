package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import dev.stark.protocol.VolumeView;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Volumes: directories that last, each on one node. A node is given by its name or its id. */
public final class VolumesClient {
    private static final String ONE = "/api/volumes/name/%s";

    /** Told of a transfer as it goes. */
    public interface Progress {
        /** @param expected an estimate of the whole, or 0 */
        void update(long bytes, long expected);
    }

    private final Transport transport;

    VolumesClient(Transport transport) {
        this.transport = transport;
    }

    /** @param namespace the only one whose pods may mount it; null for any */
    public VolumeView create(String node, String name, @Nullable String namespace) {
        return create(node, name, namespace, false);
    }

    /** @param exclusive only one pod at a time runs on it */
    public VolumeView create(String node, String name, @Nullable String namespace, boolean exclusive) {
        ObjectNode body = Json.object().put("name", name).put("nodeId", node).put("namespace", namespace);
        return transport.one(
                new Request("POST", "/api/volumes").sending(exclusive ? body.put("exclusive", true) : body),
                "volume",
                VolumeView.class);
    }

    public VolumeView get(String node, String name) {
        return transport.one(new Request("GET", ONE, name).with("nodeId", node), "volume", VolumeView.class);
    }

    /** The services and pods that mount it. */
    public List<String> users(String node, String name) {
        return transport.many(new Request("GET", ONE, name).with("nodeId", node), "usedBy", String.class);
    }

    /** @param node null for all */
    public List<VolumeView> list(@Nullable String node) {
        return transport.many(new Request("GET", "/api/volumes").with("nodeId", node), "volumes", VolumeView.class);
    }

    /** Deletes the record. The data stays on the node, and is back if the volume is created again. */
    public void delete(String node, String name, boolean ignoreInUse) {
        transport.send(new Request("DELETE", ONE, name).with("nodeId", node).with("ignoreInUse", ignoreInUse));
    }

    /** Deletes the record and erases the data. It is refused while a process has the volume mounted. */
    public void purge(String node, String name, boolean ignoreInUse) {
        transport.send(new Request("DELETE", ONE, name)
                .with("nodeId", node)
                .with("ignoreInUse", ignoreInUse)
                .with("purge", true));
    }

    /** Writes the contents as a tar, and returns its length. If this throws, what was written is not whole. */
    public long download(String node, String name, OutputStream tar, Progress progress) throws IOException {
        return transport
                .open(new Request("GET", ONE + "/download", name).with("nodeId", node), "application/x-tar")
                .copyTo(tar, progress);
    }

    /**
     * Makes a tar the contents, all of it or nothing. No process may have the volume mounted.
     *
     * @param replace erase what the volume holds; otherwise it must be empty
     */
    public long upload(String node, String name, InputStream tar, boolean replace) {
        return transport
                .upload(
                        new Request("POST", ONE + "/upload", name)
                                .with("nodeId", node)
                                .with("replace", replace),
                        tar)
                .required("bytes")
                .asLong();
    }
}
