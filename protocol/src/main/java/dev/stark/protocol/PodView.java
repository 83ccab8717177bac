package dev.stark.protocol;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param name null unless it was given one
 * @param status pending, scheduled, starting, running, stopping, stopped, failed, or unknown while its node is offline
 * @param lastExit how its last process ended, such as "OOMKilled"
 * @param cpuLimit in millicores; 0 for none
 * @param memoryLimit in megabytes; 0 for none
 * @param isolation "bubblewrap", "podman", "browser" or "none", once its node has reported
 * @param heldSecrets the versions that its node has acknowledged
 * @param exitCode of the process that ended last; 128 and the signal's number if it was killed
 * @param address in its namespace's network on its node, if it has images
 * @param containers the init containers first; empty from a server of the first release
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
        @Nullable Instant stoppedAt,
        @Nullable Integer exitCode,
        @Nullable String address,
        List<String> configMaps,
        List<ContainerView> containers) {
    public PodView {
        containers = requireNonNullElse(containers, List.of());
        configMaps = requireNonNullElse(configMaps, List.of());
    }
}
