package dev.stark.agent.process;

import java.io.IOException;
import java.util.Optional;

/** A way to run a pod's process. */
public sealed interface Launcher permits Sandbox, NoSandbox {
    /** Call from a thread that lives as long as the agent: a sandbox dies with the thread that started it. */
    Process start(Launch launch) throws IOException;

    /** The pod's own first process, which is the one to ask to stop. Empty if it is not there yet, or any more. */
    Optional<ProcessHandle> mainOf(Process process);

    /** Kills the process and all that it started, even if it has itself ended. */
    void kill(Process process);

    boolean isolates();
}
