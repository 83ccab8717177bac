package dev.stark.agent.pod;

import dev.stark.agent.process.InteractiveProcess;
import dev.stark.agent.stream.ProcessStream;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The logs of a pod's present process, and of the one before it. */
final class PodOutput {
    private LogBuffer current = new LogBuffer();
    private @Nullable LogBuffer previous;
    private @Nullable ProcessStream stream;
    private boolean used;

    Optional<LogBuffer> get(boolean earlier) {
        return Optional.ofNullable(earlier ? previous : current);
    }

    /** The input and output of the latest process, if it takes input. It outlasts the process, for a caller who comes late. */
    Optional<ProcessStream> stream() {
        return Optional.ofNullable(stream);
    }

    void capture(Process process, boolean interactive) {
        LogBuffer logs = forNewProcess();
        stream = interactive ? new ProcessStream((InteractiveProcess) process) : null;
        logs.capture(stream == null ? process.getInputStream() : stream.stdout(), "info");
        logs.capture(stream == null ? process.getErrorStream() : stream.stderr(), "error");
    }

    private LogBuffer forNewProcess() {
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
