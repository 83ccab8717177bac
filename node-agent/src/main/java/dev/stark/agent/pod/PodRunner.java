package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.volume.Volumes;
import dev.stark.protocol.link.ToServer.Status;
import dev.stark.protocol.link.ToServer.Turn;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Lifecycle;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.RestartPolicy;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Brings one pod in line with its latest delivery. It belongs to the loop. */
final class PodRunner {

    private static final Duration OBSTACLE_RETRY = Duration.ofSeconds(1);
    private static final Duration LOOKUP_RETRY = Duration.ofMillis(20);

    /** How long a process must have run before the next pod may restart, so that one which dies at once halts the rest. */
    private static final Duration STEADY = Duration.ofSeconds(1);

    /** Why the present process is being stopped. */
    private enum Intent {
        RUN,
        REPLACE,
        END,
        /** The pod's record is gone, or the agent is stopping. */
        LEAVE
    }

    private final UUID id;
    private final String namespace;
    private final NodeResources machine;
    private final EventLoop loop;
    private final VolumeFence fence;
    private final Runnable onVolumesLeft;
    private final PodReporter reporter;
    private final PodOutput output = new PodOutput();
    private final BackOff backOff = new BackOff();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();
    private PodStateFiles.Note note;
    private Intent intent = Intent.RUN;
    private Turn turn = Turn.SETTLED;
    private long permit = Long.MAX_VALUE;
    private @Nullable SealedDelivery content;
    private @Nullable Running running;
    private Future<?> retry = CompletableFuture.allOf();
    private Future<?> redelivery = CompletableFuture.allOf();
    private boolean obstructed;

    /** @param onVolumesLeft runs when a process that had a volume is gone */
    PodRunner(
            UUID id,
            String namespace,
            NodeResources machine,
            EventLoop loop,
            VolumeFence fence,
            Runnable onVolumesLeft) {
        this.fence = fence;
        this.onVolumesLeft = onVolumesLeft;
        this.id = id;
        this.namespace = namespace;
        this.machine = machine;
        this.loop = loop;
        this.reporter = new PodReporter(id, namespace, machine, loop);
        this.note = machine.notes().read(id);
    }

    PodOutput output() {
        return output;
    }

    Optional<PodProcess> attempt() {
        return Optional.ofNullable(running).map(Running::attempt);
    }

    /** While it may still be needed. */
    Optional<PodSpec> spec() {
        return attempt()
                .map(PodProcess::spec)
                .or(() -> Optional.ofNullable(content).map(SealedDelivery::spec));
    }

    /** @throws UnreadableRecordException if the delivery is older than one before it, or does not open */
    void apply(PodDelivery delivery, DeliveryOpener opener) {
        if (note.isPast(delivery)) {
            throw new UnreadableRecordException(
                    "its revision %d is older than %d".formatted(delivery.getRevision(), note.revision()));
        }
        redelivery.cancel(false);
        Status end = note.end();
        if (end != null) {
            finish(end, note.lastExit());
        } else if (delivery.getOrder() instanceof EndPod order && intent != Intent.LEAVE) {
            stop(Intent.END, Duration.ofSeconds(order.getGraceSeconds()));
        } else if (delivery.getOrder() instanceof RunPod order && (intent == Intent.RUN || intent == Intent.REPLACE)) {
            try (OpenedPayload opened = opener.open(delivery, order)) {
                take(
                        SealedDelivery.keep(delivery, order, opened, sealedFile(), opener),
                        opened,
                        order.getRestartPermit());
            } catch (IOException e) {
                report(
                        running == null ? Status.STARTING : Status.RUNNING,
                        "the node cannot hold its secrets: " + PrivateFiles.reason(e),
                        false);
                redelivery = loop.after(OBSTACLE_RETRY, () -> apply(delivery, opener));
            }
        }
        save(note.at(delivery));
    }

    /** A volume or a bundle has arrived, or another pod has left a volume. */
    void retryIfObstructed() {
        if (obstructed && content != null) {
            start();
        }
    }

    /** A process keeps the directory of a deleted volume, but not once that is another's. */
    void stopIfAVolumeWasTaken() {
        attempt()
                .ifPresent(attempt -> attempt.spec().getMounts().stream()
                        .filter(mount -> machine.volumes().isTakenFrom(mount, namespace))
                        .findFirst()
                        .ifPresent(mount -> attempt.condemn(
                                "another volume took the name " + Rejections.quote(requireNonNull(mount.getVolume())),
                                attempt.grace())));
    }

    /** Stops the process without a word to the server. */
    CompletableFuture<Void> leave() {
        reporter.dropWaiting();
        stop(Intent.LEAVE, attempt().map(PodProcess::grace).orElse(Duration.ZERO));
        return gone;
    }

    private void take(SealedDelivery next, OpenedPayload opened, long nextPermit) {
        boolean permitted = nextPermit > permit;
        boolean first = content == null;
        boolean same = content != null
                && content.versions().equals(next.versions())
                && content.prints().equals(next.prints())
                && content.hold().equals(next.hold());
        if (content == null || !content.externals().equals(next.externals())) {
            attempt().ifPresent(attempt -> attempt.follow(next.externals()));
        }
        permit = nextPermit;
        content = next;
        if (same && !permitted) {
            return;
        }
        reporter.renew();
        if (first && note.starts() > 0 && next.spec().getLifecycle().getRestartPolicy() == RestartPolicy.NEVER) {
            finish(Status.FAILED, "its agent stopped while it ran");
        } else if (running == null) {
            backOff.reset();
            start();
        } else if (!running.attempt().isOver()) {
            running.rotation().advance(next, opened);
            roll(running, next, permitted);
        }
    }

    /** A process that is behind restarts in its turn, or at once if it is not ready and so has nothing to lose. */
    private void roll(Running process, SealedDelivery latest, boolean permitted) {
        Lifecycle lifecycle = latest.spec().getLifecycle();
        boolean wanted =
                process.rotation().isBehind() && latest.hold().isEmpty() && PodLifecycle.restartsOnChange(lifecycle);
        if (turn != Turn.RESTARTING) {
            turn = !wanted ? Turn.SETTLED : permitted ? Turn.RESTARTING : Turn.WAITING;
        }
        if (wanted
                && (turn == Turn.RESTARTING
                        || !latest.ofService()
                        || process.probes().whyNotReady().isPresent())) {
            turn = turn == Turn.WAITING ? Turn.SETTLED : turn;
            reporter.describe(process.rotation().held(), process.attempt().limitsNotEnforced());
            report(Status.STARTING, "restarting, as a secret changed", false);
            stop(Intent.REPLACE, process.attempt().grace());
        } else {
            reportRunning();
        }
    }

    private void stop(Intent why, Duration grace) {
        intent = why;
        if (why != Intent.REPLACE) {
            dropContent();
        }
        attempt().ifPresentOrElse(attempt -> attempt.stop(grace), () -> stopped("stopped on request"));
    }

    private void start() {
        retry.cancel(false);
        SealedDelivery latest = requireNonNull(content);
        Optional<String> obstacle = latest.hold()
                .or(() -> ProcessEnvironment.obstacle(namespace, latest.spec(), machine))
                .or(() -> fence.obstacle(id, latest.spec()));
        obstructed = obstacle.isPresent();
        if (obstacle.isPresent()) {
            Optional.ofNullable(latest.spec().getPack())
                    .filter(pack -> !machine.packs().has(pack))
                    .ifPresent(pack -> machine.reports().wantBundle(id));
            report(Status.STARTING, obstacle.get(), false);
            retry = loop.after(OBSTACLE_RETRY, this::start);
            return;
        }
        CompletableFuture<Void> hosts =
                machine.resolver().known(machine.launcher().isolates() ? latest.externals() : List.of());
        if (!hosts.isDone()) {
            retry = loop.after(LOOKUP_RETRY, this::start);
            return;
        }
        save(note.started());
        try {
            PodProcess attempt = new PodProcess(id, namespace, latest, machine, loop);
            running = new Running(
                    attempt,
                    new Probes(attempt, machine.launcher(), loop, this::reportRunning),
                    new SecretUpdater(attempt, latest));
            attempt.follow(latest.externals());
            attempt.watch(output.forNewProcess(), this::exited);
            reportRunning();
            loop.after(STEADY.plusMillis(10), this::reportRunning);
        } catch (IOException e) {
            ended(new PodProcess.Exit("cannot start: " + PrivateFiles.reason(e), true, false));
        }
    }

    private void exited(PodProcess.Exit exit) {
        PodProcess attempt = attempt().orElseThrow();
        backOff.ranFor(attempt.age());
        if (!Volumes.namesIn(attempt.spec()).isEmpty()) {
            loop.soon(onVolumesLeft);
        }
        running = null;
        turn = turn == Turn.WAITING ? Turn.SETTLED : turn;
        if (intent == Intent.RUN) {
            ended(exit);
        } else {
            stopped("stopped on request: " + exit.how());
        }
    }

    private void stopped(String how) {
        if (intent == Intent.REPLACE) {
            intent = Intent.RUN;
            start();
        } else if (intent == Intent.END) {
            finish(Status.STOPPED, how);
        } else {
            output.end();
            gone.complete(null);
        }
    }

    private void ended(PodProcess.Exit exit) {
        if (PodLifecycle.restarts(
                requireNonNull(content).spec().getLifecycle().getRestartPolicy(), exit.failed(), exit.killed())) {
            save(note.exited(null, exit.how()));
            Duration pause = backOff.next();
            report(Status.STARTING, exit.how() + "; restarting in " + pause.toSeconds() + " s", false);
            retry = loop.after(pause, this::start);
        } else {
            finish(exit.failed() ? Status.FAILED : Status.STOPPED, exit.how());
        }
    }

    private void finish(Status status, String how) {
        dropContent();
        save(note.exited(status, how));
        output.end();
        loop.helpers()
                .execute(() -> PrivateFiles.deleteTreeOrWarn(machine.scratch().resolve(id.toString())));
        reporter.renew();
        report(status, how, false);
    }

    private void dropContent() {
        retry.cancel(false);
        redelivery.cancel(false);
        content = null;
        PrivateFiles.deleteTreeOrWarn(sealedFile());
    }

    private Path sealedFile() {
        return machine.runtimeDirectory().resolve(id + ".sealed");
    }

    private void save(PodStateFiles.Note next) {
        if (!next.equals(note)) {
            note = next;
            machine.notes().write(id, next);
        }
    }

    private void reportRunning() {
        if (running == null || content == null || intent != Intent.RUN) {
            return;
        }
        Optional<String> whyNotReady = running.probes().whyNotReady();
        if (turn == Turn.RESTARTING
                && whyNotReady.isEmpty()
                && running.attempt().age().compareTo(STEADY) >= 0) {
            turn = Turn.SETTLED;
        }
        String remark = turn == Turn.WAITING
                ? "waiting for its turn to restart"
                : running.rotation().isBehind() ? "it keeps old variables until it restarts" : "";
        reporter.describe(running.rotation().held(), running.attempt().limitsNotEnforced());
        report(Status.RUNNING, whyNotReady.orElse(content.hold().orElse(remark)), whyNotReady.isEmpty());
    }

    private void report(Status status, String message, boolean ready) {
        reporter.report(status, message, ready, turn, note);
    }

    private record Running(PodProcess attempt, Probes probes, SecretUpdater rotation) {}
}
