package dev.stark.protocol;

import java.time.Instant;
import java.util.UUID;

/**
 * One version of a pack.
 *
 * @param runtimeTag node, browser or universal
 * @param size of its bundle, in bytes
 */
public record PackView(
        UUID id,
        String name,
        String version,
        String runtimeTag,
        String description,
        String visibility,
        int size,
        String sha256,
        Instant createdAt) {}
