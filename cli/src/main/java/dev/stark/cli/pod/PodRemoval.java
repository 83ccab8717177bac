package dev.stark.cli.pod;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.PodView;
import java.io.IOException;
import java.time.Duration;
import java.util.UUID;

/** Stops a pod, waits until it has finished, and removes its record. */
final class PodRemoval {
    private static final Duration POLL = Duration.ofMillis(100);

    /** What is done with a pod before it is thrown away. */
    interface Use {
        void run() throws IOException, InterruptedException;
    }

    private final StarkClient stark;
    private final UUID id;
    private volatile boolean signalled;
    private boolean tried;

    PodRemoval(StarkClient stark, UUID id) {
        this.stark = stark;
        this.id = id;
    }

    /** Removes the pod however its use ends, even by Ctrl-C or SIGTERM. A failure to remove it is only a warning. */
    void after(Use use, Terminal terminal) throws IOException, InterruptedException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            signalled = true;
            removeOrWarn(terminal);
        }));
        try {
            use.run();
        } catch (StarkException | CliFailure e) {
            // After a signal, the pod goes from under its use.
            if (!signalled) {
                throw e;
            }
        } finally {
            removeOrWarn(terminal);
        }
    }

    /** @param kill without a grace period */
    void remove(boolean kill) throws InterruptedException {
        try {
            PodView pod = stark.pods().stop(id, kill);
            while (pod.stoppedAt() == null) {
                if (isOnAnOfflineNode(pod)) {
                    throw new CliFailure(
                            ExitCode.UNAVAILABLE,
                            "pod %s is told to stop, but its node \"%s\" is offline; it stops when the node returns"
                                    .formatted(id, pod.nodeName()));
                }
                Thread.sleep(POLL.toMillis());
                pod = stark.pods().get(id);
            }
            stark.pods().remove(id);
        } catch (StarkException e) {
            // Someone else has removed it.
            if (e.status() != 404) {
                throw e;
            }
        }
    }

    /** A pod that is stopping keeps that status, so only its message tells. */
    private static boolean isOnAnOfflineNode(PodView pod) {
        return pod.statusMessage() != null && pod.statusMessage().endsWith(" is offline");
    }

    private synchronized void removeOrWarn(Terminal terminal) {
        if (tried) {
            return;
        }
        tried = true;
        try {
            if (signalled) {
                terminal.note("stopping pod " + id);
            }
            remove(false);
        } catch (StarkException | CliFailure e) {
            terminal.warn("the pod was not removed: " + e.getMessage());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
