package dev.stark.api.scheduler;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * How long the scheduler waits.
 *
 * @param nodeTimeout before the pods of a silent node are replaced elsewhere
 * @param podRetention before a finished pod's record is removed
 */
public record Timings(Duration nodeTimeout, Duration podRetention) {
    public static final Timings DEFAULTS = new Timings(Duration.ofMinutes(5), Duration.ofHours(1));

    /** How often to look, when nothing has happened. */
    Duration interval() {
        return Collections.min(List.of(Duration.ofSeconds(15), nodeTimeout.dividedBy(4), podRetention.dividedBy(4)));
    }
}
