package dev.stark.protocol;

import java.time.Instant;
import java.util.Map;
import java.util.UUID;

/** @param phase "active" or "terminating" */
public record NamespaceView(
        UUID id,
        String name,
        String phase,
        Map<String, String> labels,
        Map<String, String> annotations,
        QuotaView resourceQuota,
        String createdBy,
        Instant createdAt,
        Instant updatedAt) {}
