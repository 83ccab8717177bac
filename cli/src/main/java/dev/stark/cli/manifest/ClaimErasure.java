package dev.stark.cli.manifest;

import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.StarkClient;
import dev.stark.protocol.PodView;
import dev.stark.protocol.VolumeView;
import java.time.Duration;
import java.time.Instant;

/** Erases a claim's volume. Its pods have only just been told to stop, and a node erases nothing that a process has mounted. */
final class ClaimErasure {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final Duration POLL = Duration.ofMillis(100);

    private ClaimErasure() {}

    static void erase(VolumeView volume, boolean ignoreInUse, StarkClient stark) {
        Instant giveUp = Instant.now().plus(PATIENCE);
        while (stark.pods().list(volume.namespace()).stream().anyMatch(pod -> isLeaving(pod, volume))) {
            if (Instant.now().isAfter(giveUp)) {
                throw new CliFailure(
                        ExitCode.UNAVAILABLE,
                        "a pod on volume \"" + volume.name()
                                + "\" has not ended yet, so its data stays; repeat this later");
            }
            try {
                Thread.sleep(POLL.toMillis());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new CliFailure(
                        ExitCode.FAILED, "interrupted; the data of volume \"" + volume.name() + "\" stays");
            }
        }
        stark.volumes().purge(volume.nodeId().toString(), volume.name(), ignoreInUse);
    }

    private static boolean isLeaving(PodView pod, VolumeView volume) {
        return pod.status().equals("stopping")
                && pod.volumeMounts().stream().anyMatch(mount -> mount.name().equals(volume.name()));
    }
}
