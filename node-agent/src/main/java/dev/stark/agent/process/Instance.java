package dev.stark.agent.process;

import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.domain.secret.SecretValues;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One start of a container, on the node's own programs or in an image. Unless a method says that it blocks, it is quick. */
public interface Instance {
    /** Its output, and its end. */
    Process process();

    /** Completes once its program runs. If that never happens, the process ends and {@link #fault} says why. */
    CompletableFuture<?> started();

    /** The process at the top of its tree, once there is one. */
    OptionalLong pid();

    /**
     * Starts a further command among its files, variables and processes. The caller ends it with {@link #kill(Process)}.
     *
     * @param input null for none. Otherwise the result is an {@link InteractiveProcess}
     */
    Process enter(List<String> command, SecretValues variables, @Nullable Interaction input) throws IOException;

    void kill(Process entered);

    /** Kills all its processes. */
    void kill();

    /**
     * Signals its main process, and returns false if there is none.
     *
     * @param name empty for its image's stop signal
     */
    boolean signal(String name);

    /** Where its probes connect to, from {@link #inNetwork}. */
    String address();

    /** Blocks. */
    <T> T inNetwork(LinuxNamespaces.Work<T> work) throws IOException;

    /** Blocks. */
    PortListeners.Owner ownerOf(int port);

    /** Whether a connection to this port of 127.0.0.1 can reach nothing outside the pod. Blocks. */
    boolean isOnlyListener(int port);

    /** Blocks, after its process has ended, until nothing of it can touch a volume any more. */
    void awaitTheRest() throws InterruptedException;

    /** What ended it, if its exit code does not say. */
    Optional<Fault> fault();

    /** "cpu", "memory" or both. */
    List<String> limitsNotEnforced();

    /** @param killed by a limit, as opposed to never having started */
    record Fault(String reason, boolean killed) {}
}
