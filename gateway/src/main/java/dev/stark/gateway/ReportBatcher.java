package dev.stark.gateway;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;

/**
 * Passes the nodes' reports on in their order: a few at once, a flood gathered into one go. Recorded one by one, the
 * acknowledgements of a wide rotation would take the cores from the deliveries that are still on their way.
 */
final class ReportBatcher {
    static final int AT_ONCE = 32;
    static final Duration WINDOW = Duration.ofMillis(500);

    private final Executor whenWindowEnds;

    /** Bounded by each connection's limit on reports in flight. */
    private final Queue<Runnable> gathered = new ArrayDeque<>();

    private int inWindow;

    /** @param whenWindowEnds runs a task after {@link #WINDOW} */
    ReportBatcher(Executor whenWindowEnds) {
        this.whenWindowEnds = whenWindowEnds;
    }

    /** @param send must not block */
    synchronized void offer(Runnable send) {
        if (inWindow++ == 0) {
            whenWindowEnds.execute(this::endWindow);
        }
        gathered.add(send);
        if (inWindow <= AT_ONCE) {
            flush();
        }
    }

    /** For a node that leaves: its last words must not come after what it next tells another server. */
    synchronized void flush() {
        while (!gathered.isEmpty()) {
            gathered.remove().run();
        }
    }

    private synchronized void endWindow() {
        inWindow = 0;
        flush();
    }
}
