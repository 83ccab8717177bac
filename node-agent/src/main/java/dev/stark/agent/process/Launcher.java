package dev.stark.agent.process;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/** A way to run a pod's processes. Start them from a thread that lives as long as the agent: a sandbox dies with it. */
public sealed interface Launcher permits Sandbox, NoSandbox {
    /** @param prepare is given the process as early as can be */
    Process start(Launch launch, Consumer<Process> prepare) throws IOException;

    /** Starts a further command among the files, variables and processes of a running pod. */
    Process enter(Process pod, Launch launch, Consumer<Process> prepare) throws IOException;

    /** What a pod with this folder must put before a mount's path: its $STARK_POD_ROOT. */
    String rootOf(Path folder);

    /** The pod's own first process, which is the one to ask to stop. Empty if it is not there yet, or any more. */
    Optional<ProcessHandle> mainOf(Process process);

    /** The root of its {@link ProcessTree}, which it may take a moment to have. Empty if nothing of it can be left. */
    Optional<ProcessId> treeRootOf(Process process, Path folder) throws InterruptedException;

    /** The directory of this machine in which a pod with this folder has its temporary files, unless they are capped. */
    Path temporaryFilesIn(Path folder);

    /** Whether the kernel holds a pod's temporary files to their share. */
    boolean capsTemporaryFiles();

    /** Kills the process and all that it started, even if it has itself ended. */
    void kill(Process process);

    boolean isolates();
}
