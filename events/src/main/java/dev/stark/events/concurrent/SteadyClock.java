package dev.stark.events.concurrent;

import java.time.Instant;
import java.time.InstantSource;

/** A monotonic clock, for waits and silences: setting the machine's clock does not move it. Its instants are no dates. */
public enum SteadyClock implements InstantSource {
    INSTANCE;

    @Override
    public Instant instant() {
        return now();
    }

    public static Instant now() {
        return Instant.EPOCH.plusNanos(System.nanoTime());
    }
}
