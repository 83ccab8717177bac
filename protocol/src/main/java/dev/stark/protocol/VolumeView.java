package dev.stark.protocol;

import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** @param namespace the only one whose pods may mount it; null for any */
public record VolumeView(
        UUID id,
        String name,
        UUID nodeId,
        String nodeName,
        @Nullable String namespace,
        Instant createdAt,
        Instant updatedAt) {}
