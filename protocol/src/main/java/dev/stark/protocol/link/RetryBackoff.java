package dev.stark.protocol.link;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** The pauses of a caller who tries servers in turn. They double with each round, and are jittered so that callers spread out. */
public final class RetryBackoff {
    private static final long FIRST_MILLIS = 100;

    private final int servers;
    private final long longestMillis;
    private int tries;

    public RetryBackoff(int servers, Duration longest) {
        this.servers = servers;
        this.longestMillis = longest.toMillis();
    }

    public void pause() throws InterruptedException {
        long millis = Math.min(longestMillis, FIRST_MILLIS << Math.min(16, tries++ / servers));
        Thread.sleep(ThreadLocalRandom.current().nextLong(millis / 2, millis));
    }

    public void reset() {
        tries = 0;
    }
}
