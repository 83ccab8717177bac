package dev.stark.protocol;

import java.time.Instant;

/**
 * A line that a pod wrote.
 *
 * @param level "info" for standard output, "error" for standard error
 */
public record LogEntry(Instant timestamp, String level, String message) {}
