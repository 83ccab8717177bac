package dev.stark.protocol;

import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Which pod holds which version of a secret. Pods that have no node, or are stopping, are left out. */
public record SecretStatusView(int version, List<Holder> pods) {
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
