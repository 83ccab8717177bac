package dev.stark.gateway;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The sockets whose node has yet to prove its key. Nobody is known here who could have a share, so when they are at their
 * limit the one that has stalled longest makes room. One that is only just under way does not, or a crowd of real nodes
 * would push each other out.
 */
final class PendingHandshakes {
    static final int MOST = 256;
    static final Duration STALLED_AFTER = Duration.ofSeconds(1);

    private final InstantSource clock;
    private final Map<Runnable, Instant> begun = new LinkedHashMap<>();

    PendingHandshakes(InstantSource clock) {
        this.clock = clock;
    }

    /** @param evict stands for the socket, and ends it */
    boolean tryBegin(Runnable evict) {
        Runnable stalled = () -> {};
        synchronized (this) {
            if (begun.size() >= MOST) {
                Map.Entry<Runnable, Instant> oldest =
                        begun.entrySet().iterator().next();
                if (clock.instant().isBefore(oldest.getValue().plus(STALLED_AFTER))) {
                    return false;
                }
                stalled = oldest.getKey();
                begun.remove(stalled);
            }
            begun.put(evict, clock.instant());
        }
        stalled.run();
        return true;
    }

    /** False if it had ended before. */
    synchronized boolean end(Runnable evict) {
        return begun.remove(evict) != null;
    }
}
