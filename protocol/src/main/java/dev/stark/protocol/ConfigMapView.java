package dev.stark.protocol;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Settings that are not secret. The values are null in a list, and in the reply to a write.
 *
 * @param data the values that are text
 * @param binaryData the other values, in base64
 */
public record ConfigMapView(
        UUID id,
        String name,
        String namespace,
        int version,
        boolean immutable,
        List<String> keys,
        @Nullable Map<String, String> data,
        @Nullable Map<String, String> binaryData,
        List<SecretView.User> usedBy,
        Instant createdAt,
        Instant updatedAt) {}
