package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.PodEnclosure;
import dev.stark.agent.image.PodFacts;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.container.Containers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.volume.Volumes;
import dev.stark.protocol.link.ToServer;
import dev.stark.protocol.link.ToServer.Status;
import dev.stark.protocol.link.ToServer.Turn;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.EndPod;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.payload.RunPod;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.RestartPolicy;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings one pod in line with its latest delivery. It belongs to the loop. */
final class PodRunner implements ContainerRunner.Pod {
    private static final Duration REDELIVERY = Duration.ofSeconds(1);

    /** How long a process must have run before the next pod may restart, so that one which dies at once halts the rest. */
    private static final Duration STEADY = Duration.ofSeconds(1);

    private enum Intent {
        RUN,
        END,
        /** The pod's record is gone, or the agent is stopping. */
        LEAVE,
        OVER
    }

    private final UUID id;
    private final NodeResources machine;
    private final EventLoop loop;
    private final VolumeFence fence;
    private final Runnable onVolumesLeft;
    private final PodReporter reporter;
    private final Handover handover;
    private final Map<String, PodOutput> outputs = new HashMap<>();
    private final CompletableFuture<Void> gone = new CompletableFuture<>();

    private PodStateFiles.Note note;
    private Intent intent = Intent.RUN;
    private Turn turn = Turn.SETTLED;
    private boolean takingOver;
    private long permit = Long.MAX_VALUE;
    private @Nullable PodFacts facts;
    private @Nullable SealedDelivery content;
    private PodContainers containers = PodContainers.NONE;
    private Optional<ImagePreparer> images = Optional.empty();
    private CompletableFuture<Void> dismantled = CompletableFuture.allOf();
    private Future<?> redelivery = CompletableFuture.allOf();
    private Future<?> steadiness = CompletableFuture.allOf();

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
        this.machine = machine;
        this.loop = loop;
        this.reporter = new PodReporter(id, namespace, machine, loop);
        this.handover = new Handover(machine.runtimeDirectory());
        this.note = machine.notes().read(id);
    }

    /** @param container null for the first. Empty if the pod has not run since the agent started. */
    Optional<PodOutput> output(@Nullable String container) {
        return nameOf(container).map(outputs::get);
    }

    Optional<PodProcess> attempt(@Nullable String container) {
        return attempts()
                .filter(attempt ->
                        nameOf(container).equals(Optional.of(attempt.container().getName())))
                .findFirst();
    }

    Stream<PodProcess> attempts() {
        return containers.running().map(ContainerRunner.Running::attempt);
    }

    /** While it may still be needed. */
    Optional<PodSpec> spec() {
        return Optional.ofNullable(facts).filter(any -> intent != Intent.OVER).map(PodFacts::spec);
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
            finish(end, note.lastExit(), note.exitCode());
        } else if (delivery.getOrder() instanceof EndPod order && (intent == Intent.RUN || intent == Intent.END)) {
            stop(Intent.END, Duration.ofSeconds(order.getGraceSeconds()));
        } else if (delivery.getOrder() instanceof RunPod order && intent == Intent.RUN) {
            try (OpenedPayload opened = opener.open(delivery, order)) {
                take(
                        SealedDelivery.keep(delivery, order, opened, handover.deliveryOf(id), opener),
                        opened,
                        order.getRestartPermit());
            } catch (IOException e) {
                report(
                        containers.isRunning() ? Status.RUNNING : Status.STARTING,
                        "the node cannot hold its secrets: " + PrivateFiles.reason(e),
                        false);
                redelivery = loop.after(REDELIVERY, () -> apply(delivery, opener));
            }
        }
        save(note.at(delivery));
    }

    /** Finds what an earlier agent left of the pod. Nothing is started or reported before the delivery is applied. */
    void takeOver(DeliveryOpener opener) throws IOException {
        SealedDelivery kept = SealedDelivery.read(handover.deliveryOf(id), opener);
        content = kept;
        setUp(kept.pod());
        takingOver = true;
        new Takeover(machine).take(kept, containers, images);
        takingOver = false;
        content = null;
        if (containers.all().stream().anyMatch(ContainerRunner::isBeingReplaced)) {
            turn = Turn.RESTARTING;
        }
    }

    /** Leaves its processes running, for the next agent. A pod that is being stopped, or takes a caller's input, is not kept. */
    CompletableFuture<Void> handOver() {
        if (facts == null || intent != Intent.RUN || facts.spec().getInteraction() != null) {
            return leave();
        }
        new Takeover(machine).give(facts, containers);
        return CompletableFuture.allOf();
    }

    /** The folders of its processes. */
    Stream<Path> folders() {
        return Stream.concat(
                attempts().map(PodProcess::folder),
                images.flatMap(ImagePreparer::enclosure).map(PodEnclosure::folder).stream());
    }

    void retryIfObstructed() {
        containers.all().forEach(ContainerRunner::retryIfObstructed);
    }

    /** Its containers then start again in a new one. */
    void stopIfItsNetworkFailed() {
        if (images.flatMap(ImagePreparer::enclosure)
                .filter(enclosure -> !enclosure.isIntact())
                .isPresent()) {
            attempts()
                    .filter(attempt -> !attempt.isOver())
                    .forEach(attempt -> attempt.condemn("its network failed", attempt.grace()));
        }
    }

    /** A process keeps the directory of a deleted volume, but not once that is another's. */
    void stopIfAVolumeWasTaken() {
        attempts()
                .forEach(attempt -> attempt.container().getMounts().stream()
                        .filter(mount -> machine.volumes()
                                .isTakenFrom(mount, attempt.pod().namespace()))
                        .findFirst()
                        .ifPresent(mount -> attempt.condemn(
                                "another volume took the name " + Rejections.quote(requireNonNull(mount.getVolume())),
                                attempt.grace())));
    }

    /** Stops the processes without a word to the server. */
    CompletableFuture<Void> leave() {
        reporter.dropWaiting();
        stop(Intent.LEAVE, attempts().map(PodProcess::grace).findFirst().orElse(Duration.ZERO));
        return gone.thenCompose(ended -> dismantled);
    }

    @Override
    public SealedDelivery content() {
        return requireNonNull(content);
    }

    @Override
    public Optional<String> obstacle() {
        PodSpec spec = content().spec();
        Optional.ofNullable(spec.getPack())
                .filter(pack -> !machine.packs().has(pack))
                .ifPresent(pack -> machine.reports().wantBundle(id));
        if (fence.isClosed()) {
            return Optional.of("its agent is stopping");
        }
        return content()
                .hold()
                .or(() -> ProcessEnvironment.obstacle(content().pod(), machine))
                .or(() -> fence.obstacle(id, spec));
    }

    @Override
    public boolean shares(String volume) {
        return fence.isMountedByAnother(id, volume);
    }

    @Override
    public void starting(Container container) {
        save(note.started(container.getName(), content().spec()));
    }

    @Override
    public void restarting(PodProcess.Exit exit) {
        save(note.exited(null, exit.how(), exit.code()));
    }

    @Override
    public void ended(Container container, PodProcess.Exit exit) {
        handover.saveEnd(id, container.getName(), exit);
    }

    @Override
    public void released() {
        if (!Volumes.namesIn(requireNonNull(facts).spec()).isEmpty()) {
            loop.soon(onVolumesLeft);
        }
        if (turn == Turn.WAITING
                && containers.running().noneMatch(process -> process.rotation().isBehind())) {
            turn = Turn.SETTLED;
        }
    }

    @Override
    public void changed() {
        if (intent != Intent.RUN) {
            finishIfStopped();
            return;
        }
        if (takingOver || content == null) {
            return;
        }
        Optional<ContainerRunner> decisive = containers.decisive();
        if (decisive.isPresent()) {
            PodProcess.Exit exit = decisive.get().lastExit().orElseThrow();
            finish(
                    exit.failed() ? Status.FAILED : Status.STOPPED,
                    containers.about(decisive.get(), exit.how()),
                    exit.code());
            return;
        }
        containers.due().stream().filter(runner -> !runner.hasBegun()).forEach(ContainerRunner::begin);
        if (intent == Intent.RUN) {
            reportProgress();
        }
    }

    private void take(SealedDelivery next, OpenedPayload opened, long nextPermit) {
        boolean permitted = nextPermit > permit;
        boolean first = content == null;
        boolean same = content != null
                && content.versions().equals(next.versions())
                && content.prints().equals(next.prints())
                && content.hold().equals(next.hold());
        if (content == null || !content.externals().equals(next.externals())) {
            attempts().forEach(attempt -> attempt.follow(next.externals()));
            machine.images()
                    .filter(any -> Containers.haveImages(next.spec()))
                    .ifPresent(
                            runtime -> runtime.networkOf(next.pod().namespace()).setTargets(next.externals()));
        }
        permit = nextPermit;
        content = next;
        if (facts == null) {
            setUp(next.pod());
        } else if (same && !permitted) {
            return;
        }
        reporter.renew();
        if (first
                && next.spec().getLifecycle().getRestartPolicy() == RestartPolicy.NEVER
                && containers.all().stream()
                        .anyMatch(runner -> !runner.hasBegun()
                                && note.startsOf(runner.container().getName(), next.spec()) > 0)) {
            finish(Status.FAILED, "its agent stopped while it ran", null);
            return;
        }
        List<ContainerRunner.Running> live = containers
                .running()
                .filter(process -> !process.attempt().isOver())
                .toList();
        live.forEach(process -> process.rotation().advance(next, opened));
        if (!live.isEmpty()) {
            roll(next, permitted);
        }
        containers.due().forEach(ContainerRunner::begin);
        if (first) {
            changed();
        }
    }

    private void setUp(PodFacts pod) {
        facts = pod;
        images = machine.images()
                .filter(any -> Containers.haveImages(pod.spec()))
                .map(runtime -> new ImagePreparer(runtime, machine, loop));
        containers = new PodContainers(Containers.of(pod.spec()).stream()
                .map(container -> new ContainerRunner(
                        container,
                        this,
                        outputs.computeIfAbsent(container.getName(), name -> new PodOutput()),
                        images,
                        machine,
                        loop))
                .toList());
    }

    /** Containers that are behind restart in the pod's turn, or at once if it is not ready and so has nothing to lose. */
    private void roll(SealedDelivery latest, boolean permitted) {
        List<ContainerRunner> behind = containers.all().stream()
                .filter(runner -> runner.running()
                        .filter(process -> !process.attempt().isOver()
                                && process.rotation().isBehind())
                        .isPresent())
                .toList();
        boolean wanted = !behind.isEmpty()
                && latest.hold().isEmpty()
                && PodLifecycle.restartsOnChange(latest.spec().getLifecycle());
        if (turn != Turn.RESTARTING) {
            turn = !wanted ? Turn.SETTLED : permitted ? Turn.RESTARTING : Turn.WAITING;
        }
        if (wanted
                && (turn == Turn.RESTARTING
                        || !latest.ofService()
                        || containers.whyNotReady().isPresent())) {
            turn = turn == Turn.WAITING ? Turn.SETTLED : turn;
            reporter.describe(containers.held(), containers.limitsNotEnforced());
            behind.forEach(ContainerRunner::replace);
        }
        reportProgress();
    }

    private void stop(Intent why, Duration grace) {
        if (intent == Intent.OVER) {
            gone.complete(null);
            return;
        }
        intent = why;
        images.flatMap(ImagePreparer::enclosure).ifPresent(enclosure -> enclosure.setReady(false));
        dropContent();
        containers.all().forEach(runner -> runner.stop(grace));
        finishIfStopped();
    }

    private void finishIfStopped() {
        if (intent == Intent.END && containers.areDone()) {
            Optional<PodProcess.Exit> exit = containers.all().stream()
                    .flatMap(runner -> runner.stoppedWith().stream())
                    .findFirst();
            finish(
                    Status.STOPPED,
                    "stopped on request" + exit.map(found -> ": " + found.how()).orElse(""),
                    exit.map(PodProcess.Exit::code).orElse(null));
        } else if (intent == Intent.LEAVE && containers.areDone()) {
            dismantle();
            gone.complete(null);
        }
    }

    /** A published port must be free before the server hears of the end, and places the next pod. */
    @SuppressWarnings("FutureReturnValueIgnored") // Reporting cannot fail.
    private void finish(Status status, String how, @Nullable Integer code) {
        dismantle();
        save(note.exited(status, how, code));
        loop.helpers()
                .execute(() -> PrivateFiles.deleteTreeOrWarn(machine.scratch().resolve(id.toString())));
        reporter.renew();
        if (dismantled.isDone()) {
            report(status, how, false);
        } else {
            dismantled.thenRun(() -> loop.soon(() -> {
                if (!gone.isDone()) {
                    report(status, how, false);
                }
            }));
        }
    }

    private void dismantle() {
        if (intent != Intent.OVER) {
            intent = Intent.OVER;
            dropContent();
            containers.all().forEach(runner -> runner.stop(Duration.ZERO));
            images.ifPresent(preparer -> dismantled = preparer.close());
        }
    }

    private void dropContent() {
        redelivery.cancel(false);
        content = null;
        handover.forget(id);
    }

    private Optional<String> nameOf(@Nullable String container) {
        return Optional.ofNullable(container)
                .or(() -> Optional.ofNullable(facts).map(pod -> pod.spec().getContainerName()));
    }

    private void save(PodStateFiles.Note next) {
        if (!next.equals(note)) {
            note = next;
            machine.notes().write(id, next);
        }
    }

    private void reportProgress() {
        Optional<String> whyNotReady = containers.whyNotReady();
        images.flatMap(ImagePreparer::enclosure).ifPresent(enclosure -> enclosure.setReady(whyNotReady.isEmpty()));
        if (!containers.isRunning()) {
            whyNotReady.filter(why -> !why.isEmpty()).ifPresent(why -> report(Status.STARTING, why, false));
            return;
        }
        if (turn == Turn.RESTARTING && whyNotReady.isEmpty()) {
            Duration youngest = attempts()
                    .map(PodProcess::age)
                    .min(Comparator.naturalOrder())
                    .orElseThrow();
            if (youngest.compareTo(STEADY) >= 0) {
                turn = Turn.SETTLED;
            } else {
                steadiness.cancel(false);
                steadiness = loop.after(STEADY.minus(youngest).plusMillis(10), this::changed);
            }
        }
        boolean behind =
                containers.running().anyMatch(process -> process.rotation().isBehind());
        String remark = turn == Turn.WAITING
                ? "waiting for its turn to restart"
                : behind ? "it keeps old variables until it restarts" : "";
        reporter.describe(containers.held(), containers.limitsNotEnforced());
        report(Status.RUNNING, whyNotReady.orElse(content().hold().orElse(remark)), whyNotReady.isEmpty());
    }

    private void report(Status status, String message, boolean ready) {
        PodFacts pod = facts;
        ToServer.Images ofImages = pod == null || images.isEmpty()
                ? null
                : new ToServer.Images(
                        images.flatMap(ImagePreparer::enclosure)
                                .map(PodEnclosure::address)
                                .orElse(null),
                        containers.reports(name -> note.startsOf(name, pod.spec())));
        reporter.report(status, message, ready, turn, note, ofImages);
    }
}
