package dev.stark.events.kafka;

import dev.stark.events.lifecycle.Worker;
import java.util.Optional;

/** A follower inside a server. {@link Follower} itself knows nothing of Dropwizard, since the client library uses it too. */
public record ManagedFollower(Follower follower) implements Worker {
    @Override
    public String name() {
        return follower.name();
    }

    @Override
    public boolean isReady() {
        return follower.isReady();
    }

    @Override
    public Optional<String> failure() {
        return follower.failure();
    }

    @Override
    public void start() {
        follower.start();
    }

    @Override
    public void stop() {
        follower.close();
    }
}
