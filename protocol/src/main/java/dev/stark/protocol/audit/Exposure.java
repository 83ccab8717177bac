package dev.stark.protocol.audit;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One version of a secret on one node.
 *
 * @param releasedAt when the node said that its last pod had moved on; null if it never did
 * @param keysToRotate the keys whose present value the node had
 */
public record Exposure(
        String node,
        UUID nodeId,
        String namespace,
        String secret,
        int version,
        int pods,
        Instant firstSentAt,
        boolean acknowledged,
        @Nullable Instant releasedAt,
        List<String> keysToRotate) {}
