package dev.stark.protocol;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** @param externalName a name in the DNS; null if it has addresses instead */
public record ExternalServiceView(
        UUID id,
        String name,
        String namespace,
        @Nullable String externalName,
        List<String> addresses,
        @Nullable Integer port,
        Instant createdAt,
        Instant updatedAt) {}
