package dev.stark.protocol;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param status "online" or "offline"
 * @param lastHeartbeat null if this server has not heard from the node since it started
 */
public record NodeView(
        UUID id,
        String name,
        String runtimeType,
        boolean runsPacks,
        String status,
        @Nullable Instant lastHeartbeat,
        Amount allocated,
        Amount allocatable,
        Map<String, String> labels,
        List<String> taints,
        Instant createdAt,
        Instant updatedAt,
        boolean runsImages) {
    /** Millicores, megabytes, a count, and megabytes. */
    public record Amount(long cpu, long memory, long pods, long storage) {}
}
