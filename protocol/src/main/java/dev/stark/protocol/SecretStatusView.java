package dev.stark.protocol;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Which pod holds which version of a secret.
 *
 * @param pods those that have a node and have not ended, stopping ones included
 * @param lost those that were given up while their node was silent, and may still run there
 */
public record SecretStatusView(int version, List<Holder> pods, List<Holder> lost) {
    /** An older server sends no {@code lost}. */
    public SecretStatusView {
        lost = requireNonNullElse(lost, List.of());
    }

    public SecretStatusView(int version, List<Holder> pods) {
        this(version, pods, List.of());
    }

    /**
     * @param version the one that its node acknowledged; null if it has none of this secret
     * @param current it holds the latest, and if it restarted for it, it is ready and steady
     */
    public record Holder(
            UUID podId,
            @Nullable String serviceName,
            String nodeName,
            String status,
            @Nullable String statusMessage,
            @Nullable Integer version,
            boolean current) {}
}
