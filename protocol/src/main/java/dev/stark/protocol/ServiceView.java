package dev.stark.protocol;

import static java.util.Objects.requireNonNullElse;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * @param replicas 0 means one pod on each matching node
 * @param status "active", "paused" or "stopped"
 * @param statusMessage why some pod is not running, if one is not
 * @param strategy "rolling" or "recreate"
 */
public record ServiceView(
        UUID id,
        String name,
        String namespace,
        List<String> command,
        @Nullable UUID packId,
        @Nullable String packName,
        @Nullable String packVersion,
        List<MountView> volumeMounts,
        List<String> secrets,
        List<String> configMaps,
        @Nullable UUID nodeId,
        Map<String, String> labels,
        int replicas,
        int readyReplicas,
        int availableReplicas,
        int updatedReplicas,
        String status,
        @Nullable String statusMessage,
        String visibility,
        Instant createdAt,
        Instant updatedAt,
        List<ContainerView> containers,
        String strategy) {
    public ServiceView {
        strategy = requireNonNullElse(strategy, "rolling");
        containers = requireNonNullElse(containers, List.of());
        configMaps = requireNonNullElse(configMaps, List.of());
    }

    /** With the fields of the first release, whose programs may make one to pass to the client. */
    public ServiceView(
            UUID id,
            String name,
            String namespace,
            List<String> command,
            @Nullable UUID packId,
            @Nullable String packName,
            @Nullable String packVersion,
            List<MountView> volumeMounts,
            List<String> secrets,
            @Nullable UUID nodeId,
            Map<String, String> labels,
            int replicas,
            int readyReplicas,
            int availableReplicas,
            int updatedReplicas,
            String status,
            @Nullable String statusMessage,
            String visibility,
            Instant createdAt,
            Instant updatedAt) {
        this(
                id,
                name,
                namespace,
                command,
                packId,
                packName,
                packVersion,
                volumeMounts,
                secrets,
                List.of(),
                nodeId,
                labels,
                replicas,
                readyReplicas,
                availableReplicas,
                updatedReplicas,
                status,
                statusMessage,
                visibility,
                createdAt,
                updatedAt,
                List.of(),
                "rolling");
    }
}
