package dev.stark.agent.pod;

import dev.stark.agent.process.InteractiveProcess;
import dev.stark.agent.stream.ProcessStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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

    /** @param current false if the engine has the present process's output */
    void handOver(Path file, boolean current) throws IOException {
        if (previous != null) {
            previous.spillTo(earlier(file));
        }
        if (current && used) {
            this.current.spillTo(file);
        }
    }

    /** @param continued whether the process that wrote last is taken over too, and so is captured next */
    void takeOver(Path file, boolean continued) throws IOException {
        if (Files.exists(earlier(file))) {
            previous = new LogBuffer();
            previous.restoreFrom(earlier(file));
            previous.seal(current);
        }
        if (Files.exists(file)) {
            used = !continued;
            current.restoreFrom(file);
        }
    }

    private static Path earlier(Path file) {
        return file.resolveSibling(file.getFileName() + ".previous");
    }
}
