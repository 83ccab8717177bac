package dev.stark.protocol;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One version in a secret's history.
 *
 * @param changedKeys those whose value is new in it
 * @param restoredFrom for a rollback, the version that it repeats
 * @param destroyedAt when its data key was destroyed
 */
public record VersionView(
        int version,
        List<String> keys,
        List<String> changedKeys,
        @Nullable Integer restoredFrom,
        String writtenBy,
        Instant writtenAt,
        @Nullable Instant destroyedAt) {}
