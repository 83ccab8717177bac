package dev.stark.agent.pod;

import static java.util.Objects.requireNonNull;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.process.PortListeners;
import dev.stark.agent.process.ProcessTable;
import dev.stark.agent.process.ProcessTree;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.crypto.OpenedPayload;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.pod.PodSpec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One process of a pod, from its start until nothing of it is left. It belongs to the loop. */
final class PodProcess {
    private static final Logger LOG = LoggerFactory.getLogger(PodProcess.class);
    private static final int GROUP_REMOVAL_TRIES = 20;
    private static final Duration HOSTS_INTERVAL = Duration.ofSeconds(1);

    /** An exit code above this is the shell's way of saying "killed by a signal". */
    private static final int SIGNALLED = 128;

    private final UUID podId;
    private final VolumeWriters writers;
    private final Launcher launcher;
    private final EventLoop loop;
    private final ProcessEnvironment stage;
    private final PodSpec spec;
    private final Optional<Path> group;
    private final Process process;
    private final PortListeners listeners;

    /** Only of a pod with a volume. */
    private final CompletableFuture<Optional<ProcessTree>> tree = new CompletableFuture<>();

    private final Instant startedAt = Instant.now();
    private Future<?> nextLook = CompletableFuture.allOf();
    private boolean limited;
    private boolean stopping;
    private boolean ended;
    private @Nullable String condemnedFor;

    /**
     * How a process ended.
     *
     * @param killed by a signal, a probe or a limit, and not by its own exit
     */
    record Exit(String how, boolean failed, boolean killed) {}

    PodProcess(UUID podId, String namespace, SealedDelivery content, NodeResources machine, EventLoop loop)
            throws IOException {
        this.podId = podId;
        this.writers = machine.writers();
        this.launcher = machine.launcher();
        this.loop = loop;
        this.spec = content.spec();
        long cpuLimit = spec.getLifecycle().getCpuLimit();
        this.group = cpuLimit > 0 && machine.cgroups().isPresent()
                ? Optional.of(machine.cgroups().get().create(podId, cpuLimit))
                : Optional.empty();
        try (OpenedPayload payload = content.open()) {
            this.stage = new ProcessEnvironment(podId, namespace, content, payload, machine);
            try {
                this.process = launcher.start(stage.launch(), started -> limited = confine(group, started));
            } catch (IOException e) {
                group.ifPresent(Cgroups::remove);
                stage.close();
                throw e;
            }
        }
        RuntimeDirectory.recordProcess(stage.launch().folder(), process.pid());
        this.listeners = new PortListeners(process.pid());
    }

    /** @param onExit runs on the loop, once nothing of the attempt is left */
    @SuppressWarnings("FutureReturnValueIgnored") // Neither step can fail.
    void watch(LogBuffer logs, java.util.function.Consumer<Exit> onExit) {
        logs.capture(process.getInputStream(), "info");
        logs.capture(process.getErrorStream(), "error");
        loop.helpers().execute(this::findTree);
        process.onExit()
                .thenRunAsync(
                        () -> {
                            try {
                                awaitTheRest();
                                loop.soon(() -> onExit.accept(cleanUp()));
                            } catch (InterruptedException e) {
                                Thread.currentThread().interrupt();
                            }
                        },
                        loop.helpers());
    }

    Process enter(List<String> command) throws IOException {
        try (OpenedPayload payload = stage.content().open()) {
            return launcher.enter(
                    process,
                    stage.launch().running(command, payload.secrets().env()),
                    started -> confine(group, started));
        }
    }

    void signal(String name) {
        launcher.mainOf(process).ifPresent(main -> Programs.signal(name, Long.toString(main.pid())));
    }

    /** A host's addresses can change with no word from the server, so while there is one the file is looked at again. */
    void follow(List<ExternalTarget> externals) {
        nextLook.cancel(false);
        if (ended || !launcher.isolates()) {
            return;
        }
        try {
            stage.hosts().write(externals);
        } catch (IOException e) {
            LOG.warn("Could not update a pod's /etc/hosts: {}", PrivateFiles.reason(e));
        }
        if (externals.stream().anyMatch(target -> target.getHost() != null)) {
            nextLook = loop.after(HOSTS_INTERVAL, () -> follow(externals));
        }
    }

    void replaceFiles(String mountPath, OpenedPayload payload) throws IOException {
        SecretFiles files = stage.filesAt(mountPath);
        long generation = files.write(
                requireNonNull(payload.secrets().mounts().get(mountPath)),
                payload.secrets().modesAt(mountPath));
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

    /** The pod's stop signal, and SIGKILL for the whole tree once the grace has run out. A second call can only shorten the grace. */
    void stop(Duration grace) {
        tree.getNow(Optional.empty()).ifPresent(ProcessTree::noteMembers);
        boolean asked = !grace.isZero()
                && (stopping || launcher.mainOf(process).map(this::askToStop).orElse(false));
        stopping = true;
        loop.after(asked ? grace : Duration.ZERO, () -> {
            if (process.isAlive()) {
                tree.getNow(Optional.empty()).ifPresent(ProcessTree::noteMembers);
                launcher.kill(process);
            }
        });
    }

    /** Stops it for a fault of its own, which then counts as how it ended. */
    void condemn(String reason, Duration grace) {
        if (process.isAlive()) {
            condemnedFor = reason;
            stop(grace);
        }
    }

    boolean isOver() {
        return stopping || !process.isAlive();
    }

    UUID podId() {
        return podId;
    }

    Duration grace() {
        return Duration.ofSeconds(spec.getLifecycle().getGraceSeconds());
    }

    PortListeners listeners() {
        return listeners;
    }

    Path temporaryFiles() {
        return launcher.temporaryFilesIn(stage.launch().folder());
    }

    PodSpec spec() {
        return spec;
    }

    long pid() {
        return process.pid();
    }

    Duration age() {
        return Duration.between(startedAt, Instant.now());
    }

    List<String> limitsNotEnforced() {
        List<String> limits = new ArrayList<>();
        if (spec.getLifecycle().getCpuLimit() > 0 && !limited) {
            limits.add("cpu");
        }
        if (spec.getLifecycle().getMemoryLimit() > 0 && !ProcessTable.isAvailable()) {
            limits.add("memory");
        }
        return limits;
    }

    private static boolean confine(Optional<Path> group, Process process) {
        return group.map(path -> Cgroups.join(path, process)).orElse(false);
    }

    private boolean askToStop(ProcessHandle main) {
        String name = spec.getLifecycle().getStopSignal();
        if (name.equals("TERM")) {
            return main.destroy();
        }
        Programs.signal(name, Long.toString(main.pid()));
        return true;
    }

    /** Off the loop. */
    private void findTree() {
        List<String> volumes = Volumes.namesIn(spec);
        try {
            if (!volumes.isEmpty()) {
                Optional<VolumeWriters.Writer> writer = launcher.treeRootOf(
                                process, stage.launch().folder())
                        .map(root -> new VolumeWriters.Writer(podId, volumes, root, launcher.isolates()));
                writer.ifPresent(writers::add);
                tree.complete(writer.map(VolumeWriters.Writer::tree));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            tree.complete(Optional.empty());
        }
    }

    /** Off the loop, since a killed process may take long to end, and a full /tmp to remove. */
    private void awaitTheRest() throws InterruptedException {
        launcher.kill(process);
        Optional<ProcessTree> rest = tree.join();
        if (rest.isPresent()) {
            rest.get().killAndAwait();
            writers.remove(podId);
        }
        try {
            PrivateFiles.deleteTree(temporaryFiles());
        } catch (IOException | UncheckedIOException e) {
            LOG.debug("A pod's /tmp is left to the removal of its folder: {}", e.getMessage());
        }
    }

    private Exit cleanUp() {
        ended = true;
        try {
            stage.close();
        } catch (IOException e) {
            LOG.error("Could not remove a pod's secret files: {}", PrivateFiles.reason(e));
        }
        group.ifPresent(path -> removeGroup(path, GROUP_REMOVAL_TRIES));
        int code = process.exitValue();
        if (condemnedFor != null) {
            return new Exit(condemnedFor, true, true);
        }
        boolean signalled = code > SIGNALLED && code <= SIGNALLED + 64;
        return new Exit(
                signalled ? "killed by signal " + (code - SIGNALLED) : "exited with code " + code,
                code != 0,
                signalled);
    }

    /** A group goes only once it is empty, and so never from under the pod's next process. */
    private void removeGroup(Path path, int triesLeft) {
        if (!Cgroups.remove(path) && triesLeft > 0) {
            loop.after(Duration.ofMillis(50), () -> removeGroup(path, triesLeft - 1));
        }
    }
}
