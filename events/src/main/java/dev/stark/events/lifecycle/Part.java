package dev.stark.events.lifecycle;

import java.util.Optional;

/** A part of the server that runs on threads of its own. */
public interface Part extends AutoCloseable {
    void start();

    String name();

    /** True once it has caught up with the log and works. */
    boolean isReady();

    /** Why it has stopped for good, if it has. */
    Optional<String> failure();

    @Override
    void close();
}
