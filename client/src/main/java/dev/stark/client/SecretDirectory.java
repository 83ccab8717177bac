package dev.stark.client;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import org.jspecify.annotations.Nullable;

/** A secret as the files of a directory. It has every key under its own name, unless some are picked. */
public final class SecretDirectory {
    private final ObjectNode json = Json.object();

    public SecretDirectory(String secret, String mountPath) {
        this("secret", secret, mountPath);
    }

    private SecretDirectory(String kind, String name, String mountPath) {
        json.put(kind, name).put("mountPath", mountPath);
    }

    /** A ConfigMap in place of a secret. Its files have the mode 0644 by default. */
    public static SecretDirectory ofConfigMap(String configMap, String mountPath) {
        return new SecretDirectory("configMap", configMap, mountPath);
    }

    /** @param mode the file's permission bits, if not the directory's default */
    public SecretDirectory pick(String key, String fileName, @Nullable Integer mode) {
        json.withArrayProperty("items")
                .addObject()
                .put("key", key)
                .put("path", fileName)
                .put("mode", mode);
        return this;
    }

    /** The files' permission bits, if not 0400. */
    public SecretDirectory defaultMode(int mode) {
        json.put("defaultMode", mode);
        return this;
    }

    /** The directory is empty while the secret does not exist, and lacks the picked keys that do not. */
    public SecretDirectory optional() {
        json.put("optional", true);
        return this;
    }

    /** Only this file is mounted, at the mount path itself. Like a variable, it changes only when the process restarts. */
    public SecretDirectory subPath(String fileName) {
        json.put("subPath", fileName);
        return this;
    }

    ObjectNode toJson() {
        return json.deepCopy();
    }
}
