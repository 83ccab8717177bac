package dev.stark.agent.pod;

import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** The pause before a restart. It doubles from one second to five minutes, and starts over after a steady run. */
final class BackOff {
    private static final Duration FIRST = Duration.ofSeconds(1);
    private static final Duration LONGEST = Duration.ofMinutes(5);
    private static final Duration STEADY = Duration.ofMinutes(10);

    private Duration pause = FIRST;

    Duration next() {
        Duration now = pause;
        pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST));
        return now;
    }

    void ranFor(Duration time) {
        if (time.compareTo(STEADY) >= 0) {
            reset();
        }
    }

    void reset() {
        pause = FIRST;
    }
}
