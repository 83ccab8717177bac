package dev.stark.protocol;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param name only a pod of a manifest has one
 * @param status pending, scheduled, starting, running, stopping, stopped, failed, or unknown while its node is offline
 * @param lastExit how its last process ended, such as "OOMKilled"
 * @param cpuLimit in millicores; 0 for none
 * @param memoryLimit in megabytes; 0 for none
 * @param isolation "bubblewrap", "browser" or "none", once its node has reported
 * @param heldSecrets the versions that its node has acknowledged
 */
public record PodView(
        UUID id,
        @Nullable String name,
        String namespace,
        @Nullable UUID serviceId,
        @Nullable String serviceName,
        List<String> command,
        @Nullable UUID packId,
        @Nullable String packName,
        @Nullable String packVersion,
        List<MountView> volumeMounts,
        @Nullable UUID nodeId,
        @Nullable String nodeName,
        String status,
        @Nullable String statusMessage,
        boolean ready,
        int restarts,
        String restartPolicy,
        @Nullable String lastExit,
        long cpuLimit,
        long memoryLimit,
        List<String> limitsNotEnforced,
        @Nullable String isolation,
        List<String> secrets,
        List<HeldVersion> heldSecrets,
        int priority,
        Map<String, String> labels,
        String createdBy,
        Instant createdAt,
        @Nullable Instant startedAt,
        @Nullable Instant stoppedAt) {}
