package dev.stark.protocol.audit;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One event.
 *
 * @param namespace null for what belongs to the whole cluster
 * @param action as "secret.updated"
 * @param resources each as KIND/NAME: first what it is about, then what else it touches
 */
public record AuditEntry(
        Instant time,
        String stream,
        long sequence,
        @Nullable String namespace,
        String actor,
        String actorKind,
        String actorId,
        UUID commandId,
        String action,
        List<String> resources,
        String detail) {}
