package dev.stark.protocol;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** One step in a pod's life. */
public record PodHistoryView(
        String action, @Nullable String previousStatus, String newStatus, String reason, Instant createdAt) {}
