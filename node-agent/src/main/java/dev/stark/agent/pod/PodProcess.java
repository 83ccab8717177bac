package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.PodFacts;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.crypto.OpenedPayload;
import dev.stark.crypto.OpenedSecrets;
import dev.stark.domain.container.Containers;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.pod.Container;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One process of one of a pod's containers, from its start until nothing of it is left. It belongs to the loop. */
final class PodProcess {
    private static final Logger LOG = LoggerFactory.getLogger(PodProcess.class);
    private static final Duration HOSTS_INTERVAL = Duration.ofSeconds(1);

    /** An exit code above this is the shell's way of saying "killed by a signal". */
    private static final int SIGNALLED = 128;

    private final PodFacts pod;
    private final Container container;
    private final NodeResources machine;
    private final EventLoop loop;
    private final ProcessEnvironment stage;
    private final Instance instance;
    private Instant startedAt = Instant.now();
    private Future<?> nextLook = CompletableFuture.allOf();
    private boolean stopping;
    private boolean ended;
    private @Nullable String condemnedFor;

    /**
     * How a process ended.
     *
     * @param killed by a signal, a probe or a limit, and not by its own exit
     * @param code null if it never ran
     */
    record Exit(
            String how,
            boolean failed,
            boolean killed,
            @Nullable Integer code) {}

    /**
     * @param image empty for a container without one
     * @param kept the process, if an earlier agent has started it on this content
     * @param shared whether another pod runs on a volume
     */
    PodProcess(
            Container container,
            SealedDelivery content,
            Optional<ReadyImage> image,
            Optional<Kept> kept,
            Predicate<String> shared,
            NodeResources machine,
            EventLoop loop)
            throws IOException {
        this.pod = content.pod();
        this.container = container;
        this.machine = machine;
        this.loop = loop;
        try (OpenedPayload payload = content.open()) {
            this.stage = new ProcessEnvironment(
                    container, content, payload.secretsOf(container.getName()), image, shared, machine);
            try {
                this.instance = image.isPresent()
                        ? startIn(image.get(), kept.isPresent())
                        : new HostInstance(pod, stage.launch(), kept.flatMap(Kept::onHost), machine, loop);
                kept.ifPresent(process -> startedAt = process.startedAt());
            } catch (IOException e) {
                stage.close();
                throw e;
            }
        }
    }

    /**
     * @param onStart runs on the loop once its program runs, which without an image is before this returns
     * @param onExit runs on the loop, once nothing of the attempt is left
     */
    @SuppressWarnings("FutureReturnValueIgnored") // No step can fail.
    void watch(PodOutput output, Runnable onStart, Consumer<Exit> onExit) {
        Process process = instance.process();
        output.capture(process, stage.launch().interaction() != null);
        if (instance.started().isDone()) {
            onStart.run();
        } else {
            instance.started()
                    .thenRun(() -> loop.soon(() -> {
                        startedAt = Instant.now();
                        if (!ended) {
                            onStart.run();
                        }
                    }));
        }
        process.onExit()
                .thenRunAsync(
                        () -> {
                            try {
                                instance.awaitTheRest();
                                machine.writers().remove(stage.launch().folder());
                                loop.soon(() -> onExit.accept(cleanUp()));
                            } catch (InterruptedException e) {
                                Thread.currentThread().interrupt();
                            }
                        },
                        loop.helpers());
    }

    Process enter(List<String> command, @Nullable Interaction input) throws IOException {
        try (OpenedPayload payload = stage.content().open()) {
            return instance.enter(
                    command, payload.secretsOf(container.getName()).env(), input);
        }
    }

    /** A host's addresses can change with no word from the server, so while there is one the file is looked at again. */
    void follow(List<ExternalTarget> externals) {
        nextLook.cancel(false);
        if (ended || stage.hosts().isEmpty()) {
            return;
        }
        try {
            stage.hosts().get().write(externals);
        } catch (IOException e) {
            LOG.warn("Could not update a pod's /etc/hosts: {}", PrivateFiles.reason(e));
        }
        if (externals.stream().anyMatch(target -> target.getHost() != null)) {
            nextLook = loop.after(HOSTS_INTERVAL, () -> follow(externals));
        }
    }

    /** A single file is mounted as itself, and so cannot be swapped for another. */
    boolean canReplaceFiles(String mountPath) {
        return SealedDelivery.isMount(mountPath) && !stage.isSingleFile(mountPath);
    }

    void replaceFiles(String mountPath, OpenedPayload payload) throws IOException {
        OpenedSecrets secrets = payload.secretsOf(container.getName());
        SecretFiles files = stage.filesAt(mountPath);
        long generation = files.write(requireNonNull(secrets.mounts().get(mountPath)), secrets.modesAt(mountPath));
        loop.after(SecretFiles.OLD_GENERATION_KEPT, () -> {
            try {
                if (!ended) {
                    files.removeBefore(generation);
                }
            } catch (IOException e) {
                LOG.warn("Could not remove old secret files: {}", PrivateFiles.reason(e));
            }
        });
    }

    /** Its stop signal, and SIGKILL for the whole tree once the grace has run out. A second call can only shorten the grace. */
    void stop(Duration grace) {
        boolean asked = !grace.isZero()
                && (stopping || instance.signal(container.getLifecycle().getStopSignal()));
        stopping = true;
        loop.after(asked ? grace : Duration.ZERO, () -> {
            if (instance.process().isAlive()) {
                instance.kill();
            }
        });
    }

    /** Stops it for a fault of its own, which then counts as how it ended. */
    void condemn(String reason, Duration grace) {
        if (instance.process().isAlive()) {
            condemnedFor = reason;
            stop(grace);
        }
    }

    boolean isOver() {
        return stopping || !instance.process().isAlive();
    }

    SealedDelivery startedOn() {
        return stage.content();
    }

    Map<String, String> filesTakenOver() {
        return stage.filesTakenOver();
    }

    Path folder() {
        return stage.launch().folder();
    }

    PodFacts pod() {
        return pod;
    }

    Container container() {
        return container;
    }

    Instance instance() {
        return instance;
    }

    /** If so, the kernel holds it to its limits, and the agent need not watch it. */
    boolean hasImage() {
        return Containers.haveImages(pod.spec());
    }

    Duration grace() {
        return Duration.ofSeconds(container.getLifecycle().getGraceSeconds());
    }

    Path temporaryFiles() {
        return machine.launcher().temporaryFilesIn(stage.launch().folder());
    }

    Duration age() {
        return Duration.between(startedAt, Instant.now());
    }

    private Instance startIn(ReadyImage ready, boolean kept) throws IOException {
        Path folder = stage.launch().folder();
        if (kept) {
            return machine.images().orElseThrow().takeOver(folder, ready.enclosure());
        }
        List<String> volumes = Volumes.namesIn(pod.spec());
        return machine.images()
                .orElseThrow()
                .start(pod, container, ready.image(), ready.enclosure(), stage.launch(), stage.imageMounts(), first -> {
                    RuntimeDirectory.recordProcess(folder, first.pid());
                    if (!volumes.isEmpty()) {
                        machine.writers().add(folder, new VolumeWriters.Writer(pod.id(), volumes, first, true));
                    }
                });
    }

    private Exit cleanUp() {
        ended = true;
        try {
            stage.close();
        } catch (IOException e) {
            LOG.error("Could not remove a pod's secret files: {}", PrivateFiles.reason(e));
        }
        int code = instance.process().exitValue();
        if (condemnedFor != null) {
            return new Exit(condemnedFor, true, true, code);
        }
        boolean signalled = code > SIGNALLED && code <= SIGNALLED + 64;
        return instance.fault()
                .map(fault -> new Exit(fault.reason(), true, fault.killed(), fault.killed() ? code : null))
                .orElse(new Exit(
                        signalled ? "killed by signal " + (code - SIGNALLED) : "exited with code " + code,
                        code != 0,
                        signalled,
                        code));
    }
}
