package dev.stark.agent.pod;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The logs of a pod's present process, and of the one before it. */
final class PodOutput {
    private LogBuffer current = new LogBuffer();
    private @Nullable LogBuffer previous;
    private boolean used;

    Optional<LogBuffer> get(boolean earlier) {
        return Optional.ofNullable(earlier ? previous : current);
    }

    LogBuffer forNewProcess() {
        if (used) {
            previous = current;
            current = new LogBuffer();
            previous.seal(current);
        }
        used = true;
        return current;
    }

    void end() {
        current.seal(null);
    }
}
