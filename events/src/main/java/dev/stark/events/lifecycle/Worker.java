package dev.stark.events.lifecycle;

import io.dropwizard.lifecycle.Managed;
import java.util.Optional;

/** A managed object that runs on threads of its own, and that the server's health checks watch. */
public interface Worker extends Managed {
    String name();

    /** True once it has caught up with the log and works. */
    boolean isReady();

    /** Why it has stopped for good, if it has. */
    Optional<String> failure();

    /** Returns at once; {@link #isReady} tells when it has caught up. */
    @Override
    void start();

    /** May be called on one that was never started. */
    @Override
    void stop();
}
