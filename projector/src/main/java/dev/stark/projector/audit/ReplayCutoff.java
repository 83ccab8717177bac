package dev.stark.projector.audit;

import dev.stark.schemas.log.Event;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/**
 * Where each stream stood at a moment. While its times only rise, that is after its last event up to that moment. Where a
 * wrong clock made them step back, it is the place that the most events agree with. An event that is dated after the
 * present is known to be wrong, and has no say.
 */
final class ReplayCutoff {
    private final Instant moment;
    private final Instant present;
    private final Map<String, Votes> streams = new HashMap<>();

    ReplayCutoff(Instant moment, Instant present) {
        this.moment = moment;
        this.present = present;
    }

    /** Takes each stream's events in their order. True until the stream has had one that is later than the moment. */
    boolean count(Event event) {
        Votes votes = streams.computeIfAbsent(event.getStream(), any -> new Votes());
        if (event.getTime().isAfter(moment)) {
            votes.sum -= event.getTime().isAfter(present) ? 0 : 1;
            votes.passed = true;
            return false;
        }
        if (++votes.sum >= votes.best) {
            votes.best = votes.sum;
            votes.end = event.getSequence();
        }
        if (!votes.passed) {
            votes.endInOrder = event.getSequence();
        }
        return !votes.passed;
    }

    /** Once all are counted: whether events belong before the cut for which {@link #count} was false. */
    boolean hasStragglers() {
        return streams.values().stream().anyMatch(votes -> votes.end > votes.endInOrder);
    }

    boolean isStraggler(Event event) {
        Votes votes = streams.get(event.getStream());
        return votes != null && event.getSequence() > votes.endInOrder && event.getSequence() <= votes.end;
    }

    private static final class Votes {
        long sum;
        long best;
        long end;
        long endInOrder;
        boolean passed;
    }
}
