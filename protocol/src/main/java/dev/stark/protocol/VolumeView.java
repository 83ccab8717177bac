package dev.stark.protocol;

import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param namespace the only one whose pods may mount it; null for any
 * @param exclusive only one pod at a time runs on it
 */
public record VolumeView(
        UUID id,
        String name,
        UUID nodeId,
        String nodeName,
        @Nullable String namespace,
        Instant createdAt,
        Instant updatedAt,
        boolean exclusive) {
    /** A volume that is not exclusive. */
    public VolumeView(
            UUID id,
            String name,
            UUID nodeId,
            String nodeName,
            @Nullable String namespace,
            Instant createdAt,
            Instant updatedAt) {
        this(id, name, nodeId, nodeName, namespace, createdAt, updatedAt, false);
    }
}
