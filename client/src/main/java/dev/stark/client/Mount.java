package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;

/** A volume, an empty directory or a path of the node, as one container sees it. */
public final class Mount {
    private final ObjectNode json = Json.object();

    private Mount(String kind, String source, String mountPath) {
        json.put(kind, source).put("mountPath", mountPath);
    }

    /** Needs {@link Workload#onNode}. */
    public static Mount ofVolume(String name, String mountPath) {
        return new Mount("name", name, mountPath);
    }

    /** It lasts as long as the pod. Containers that give the same name share it. */
    public static Mount ofEmptyDir(String name, String mountPath) {
        return new Mount("emptyDir", name, mountPath);
    }

    /** Needs an image. It is read-only, and must lie under a directory that the node's agent exposes. */
    public static Mount ofHostPath(String path, String mountPath) {
        return new Mount("hostPath", path, mountPath);
    }

    /** Mounts this path inside the source, in its place. Needs an image. */
    public Mount subPath(String path) {
        json.put("subPath", path);
        return this;
    }

    public Mount readOnly() {
        json.put("readOnly", true);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }
}
