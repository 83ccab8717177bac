package dev.stark.agent.pod;

import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.ToServer;
import dev.stark.protocol.link.ToServer.Status;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Reports on one pod. So that a pod that crashes or flaps does not fill the event log, after a burst only one report goes
 * out every few minutes, always the latest. News that an operator waits for, such as a new secret, earns a new burst.
 */
final class PodReporter {
    private static final int BURST = 30;
    private static final Duration REFILL = Duration.ofMinutes(5);

    private final UUID id;
    private final String namespace;
    private final NodeResources machine;
    private final EventLoop loop;
    private List<HeldVersion> held = List.of();
    private List<String> notEnforced = List.of();
    private int allowance = BURST;
    private ToServer.@Nullable Report waiting;
    private boolean refilling;

    PodReporter(UUID id, String namespace, NodeResources machine, EventLoop loop) {
        this.id = id;
        this.namespace = namespace;
        this.machine = machine;
        this.loop = loop;
    }

    /** Both are repeated in every report until the next process says otherwise. */
    void describe(List<HeldVersion> versions, List<String> limitsNotEnforced) {
        held = versions;
        notEnforced = limitsNotEnforced;
    }

    void report(
            Status status,
            String message,
            boolean ready,
            ToServer.Turn turn,
            PodStateFiles.Note note,
            ToServer.@Nullable Images images) {
        offer(new ToServer.Report(
                id,
                namespace,
                status,
                message,
                note.restarts(),
                ready,
                turn,
                note.lastExit(),
                machine.launcher().isolates(),
                notEnforced,
                held,
                note.exitCode(),
                images));
    }

    void renew() {
        allowance = BURST;
    }

    void dropWaiting() {
        waiting = null;
    }

    private void offer(ToServer.Report report) {
        waiting = null;
        if (machine.reports().latest(id).equals(Optional.of(report))) {
            return;
        }
        if (allowance == 0) {
            waiting = report;
            return;
        }
        allowance--;
        machine.reports().put(report);
        refillLater();
    }

    private void refillLater() {
        if (!refilling && allowance < BURST) {
            refilling = true;
            loop.after(REFILL, () -> {
                refilling = false;
                allowance = Math.min(BURST, allowance + 1);
                Optional.ofNullable(waiting).ifPresent(this::offer);
                refillLater();
            });
        }
    }
}
