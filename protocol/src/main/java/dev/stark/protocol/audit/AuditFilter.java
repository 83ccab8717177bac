package dev.stark.protocol.audit;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Narrows a question. Start from {@link #ALL}; null leaves a part open. */
public record AuditFilter(
        @Nullable String namespace,
        @Nullable String resource,
        @Nullable String actor,
        @Nullable Instant since,
        @Nullable Instant until) {
    public static final AuditFilter ALL = new AuditFilter(null, null, null, null, null);

    public AuditFilter inNamespace(@Nullable String name) {
        return new AuditFilter(name, resource, actor, since, until);
    }

    /** @param kindAndName as {@code secret/db-creds}, or a kind alone */
    public AuditFilter about(@Nullable String kindAndName) {
        return new AuditFilter(namespace, kindAndName, actor, since, until);
    }

    public AuditFilter by(@Nullable String nameOrId) {
        return new AuditFilter(namespace, resource, nameOrId, since, until);
    }

    public AuditFilter between(@Nullable Instant from, @Nullable Instant to) {
        return new AuditFilter(namespace, resource, actor, from, to);
    }
}
