package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.pod.PodLife;
import dev.stark.domain.secret.SecretValues;
import dev.stark.events.crypto.DeliveryOpener;
import dev.stark.events.crypto.OpenedPayload;
import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.ToServer;
import dev.stark.protocol.link.ToServer.Status;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.HoldPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.HeldSecret;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings one pod in line with its latest delivery. All but {@link #logs} runs on the loop. */
final class PodRunner {
    private static final Logger LOG = LoggerFactory.getLogger(PodRunner.class);
    private static final Duration GRACE = Duration.ofSeconds(PodLife.GRACE_SECONDS);

    private final UUID id;
    private final String namespace;
    private final Machine machine;
    private final Loop loop;
    private final LogBuffer logs = new LogBuffer();
    private final BackOff backOff = new BackOff();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();
    private PodNotes.Note note;

    /** Kept in the clear for as long as the pod may need restarting, which must work without the server. */
    private @Nullable OpenedPayload payload;

    private List<HeldVersion> offered = List.of();
    private List<HeldVersion> held = List.of();
    private @Nullable Attempt attempt;
    private @Nullable Future<?> retry;
    private @Nullable String holdReason;
    private boolean ending;
    private boolean leaving;

    PodRunner(UUID id, String namespace, Machine machine, Loop loop) {
        this.id = id;
        this.namespace = namespace;
        this.machine = machine;
        this.loop = loop;
        this.note = machine.notes().read(id);
    }

    LogBuffer logs() {
        return logs;
    }

    /** @throws UnreadableRecordException if the delivery is older than one before it, or does not open */
    void apply(PodDelivery delivery, DeliveryOpener opener) {
        if (delivery.getRevision() < note.revision()) {
            throw new UnreadableRecordException(
                    "its revision %d is older than %d".formatted(delivery.getRevision(), note.revision()));
        }
        Status end = note.end();
        if (end != null) {
            report(end, note.message());
        } else if (delivery.getOrder() instanceof EndPod order) {
            end(Duration.ofSeconds(order.getGraceSeconds()));
        } else if (!ending && !leaving && delivery.getOrder() instanceof RunPod order) {
            run(opener.open(delivery, order), order.getSecrets());
        } else if (!ending && !leaving && delivery.getOrder() instanceof HoldPod order) {
            hold(order.getReason());
        }
        if (delivery.getRevision() > note.revision()) {
            save(new PodNotes.Note(delivery.getRevision(), note.starts(), note.end(), note.message()));
        }
    }

    /** Stops the process without a word to the server: the pod's record is gone, or the agent is stopping. */
    CompletableFuture<Void> leave(Duration grace) {
        leaving = true;
        dropPayload();
        if (attempt == null) {
            gone.complete(null);
        } else {
            attempt.stop(grace);
        }
        return gone;
    }

    private void run(OpenedPayload next, List<HeldSecret> versions) {
        List<HeldVersion> nextVersions = versions.stream()
                .map(secret -> new HeldVersion(secret.getSecretId(), secret.getName(), secret.getVersion()))
                .toList();
        boolean known = payload != null && holdReason == null && nextVersions.equals(offered);
        if (known) {
            next.close();
            return;
        }
        try (OpenedPayload before = payload) {
            payload = next;
            offered = nextVersions;
            holdReason = null;
            if (attempt == null) {
                backOff.reset();
                start();
            } else if (!attempt.isStopping()) {
                update(attempt, requireNonNull(before), next);
            }
        }
    }

    /** Files change in place. Variables and mount points cannot, so they take a new process. */
    private void update(Attempt running, OpenedPayload before, OpenedPayload next) {
        if (before.env().sameAs(next.env())
                && before.mounts().keySet().equals(next.mounts().keySet())) {
            try {
                for (Map.Entry<String, SecretValues> mount : next.mounts().entrySet()) {
                    if (!mount.getValue().sameAs(requireNonNull(before.mounts().get(mount.getKey())))) {
                        running.replaceFiles(mount.getKey(), mount.getValue());
                    }
                }
                held = offered;
                report(Status.RUNNING, "");
                return;
            } catch (IOException e) {
                LOG.warn("Could not replace the files of pod {}, so it is restarted: {}", id, PrivateFiles.reason(e));
            }
        }
        report(Status.STARTING, "restarting, as a secret changed");
        running.stop(GRACE);
    }

    private void hold(String reason) {
        holdReason = reason;
        if (attempt == null) {
            dropPayload();
        }
        report(attempt == null ? Status.STARTING : Status.RUNNING, reason);
    }

    private void end(Duration grace) {
        ending = true;
        dropPayload();
        if (attempt == null) {
            finish(Status.STOPPED, "stopped");
        } else {
            attempt.stop(grace);
        }
    }

    private void start() {
        cancelRetry();
        try {
            attempt = Attempt.start(id, namespace, requireNonNull(payload), machine, loop, logs, this::exited);
            save(new PodNotes.Note(note.revision(), note.starts() + 1, null, ""));
            held = offered;
            report(Status.RUNNING, "");
        } catch (IOException e) {
            ended(false, "cannot start: " + PrivateFiles.reason(e));
        }
    }

    private void exited(int code) {
        Attempt over = requireNonNull(attempt);
        attempt = null;
        if (leaving) {
            gone.complete(null);
        } else if (ending) {
            finish(Status.STOPPED, "stopped; exit code " + code);
        } else if (over.isStopping() && holdReason == null) {
            start();
        } else {
            backOff.ranFor(over.age());
            ended(code == 0, "exited with code " + code);
        }
    }

    private void ended(boolean well, String how) {
        if (!requireNonNull(payload).ofService()) {
            finish(well ? Status.STOPPED : Status.FAILED, how);
        } else if (holdReason != null) {
            hold(holdReason);
        } else {
            Duration pause = backOff.next();
            report(Status.STARTING, how + "; restarting in " + pause.toSeconds() + " s");
            retry = loop.after(pause, this::start);
        }
    }

    private void finish(Status status, String message) {
        dropPayload();
        save(new PodNotes.Note(note.revision(), note.starts(), status, message));
        report(status, message);
    }

    private void dropPayload() {
        cancelRetry();
        if (payload != null) {
            payload.close();
            payload = null;
        }
    }

    private void cancelRetry() {
        if (retry != null) {
            retry.cancel(false);
            retry = null;
        }
    }

    private void save(PodNotes.Note next) {
        note = next;
        machine.notes().write(id, next);
    }

    private void report(Status status, String message) {
        machine.reports()
                .put(new ToServer.Report(
                        id,
                        namespace,
                        status,
                        message,
                        Math.max(0, note.starts() - 1),
                        machine.launcher().isolates(),
                        held));
    }
}
