package dev.stark.decider.scheduler;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/**
 * How long the scheduler waits.
 *
 * @param nodeTimeout before the pods of a silent node are replaced elsewhere
 * @param podRetention before a finished pod's record is removed
 */
public record SchedulerTimings(Duration nodeTimeout, Duration podRetention) {
    public static final SchedulerTimings DEFAULTS = new SchedulerTimings(Duration.ofMinutes(5), Duration.ofHours(1));

    /** How often to look, when nothing has happened. */
    Duration interval() {
        return Collections.min(List.of(Duration.ofSeconds(15), nodeTimeout.dividedBy(4), podRetention.dividedBy(4)));
    }
}
