package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.PodFacts;
import dev.stark.agent.linux.LinuxNamespaces;
import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.Launch;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.process.PortListeners;
import dev.stark.agent.process.ProcessTable;
import dev.stark.agent.process.ProcessTree;
import dev.stark.agent.process.Programs;
import dev.stark.agent.process.RunAs;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.agent.process.Sandbox;
import dev.stark.domain.secret.SecretValues;
import dev.stark.domain.volume.Volumes;
import dev.stark.schemas.log.Fault;
import dev.stark.schemas.pod.Interaction;
import dev.stark.schemas.pod.Lifecycle;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** One start of a container on the node's own programs, in the sandbox or without one. */
final class HostInstance implements Instance {
    private static final int GROUP_REMOVAL_TRIES = 20;
    private static final Duration GROUP_REMOVAL_PAUSE = Duration.ofMillis(50);

    private final Launcher launcher;
    private final Launch launch;
    private final Lifecycle lifecycle;
    private final Optional<Path> group;
    private final Process process;
    private final PortListeners listeners;

    /** Only of a pod with a volume. */
    private final CompletableFuture<Optional<ProcessTree>> tree = new CompletableFuture<>();

    private boolean limited;

    /**
     * Call on the loop, with which a sandbox dies.
     *
     * @param kept the process, if an earlier agent has started it
     */
    HostInstance(PodFacts pod, Launch launch, Optional<Process> kept, NodeResources machine, EventLoop loop)
            throws IOException {
        this.launcher = RunAs.of(pod.spec().getProcess())
                .<Launcher>map(user -> ((Sandbox) machine.launcher()).as(user))
                .orElse(machine.launcher());
        this.launch = launch;
        this.lifecycle = pod.spec().getLifecycle();
        this.group = lifecycle.getCpuLimit() > 0 && machine.cgroups().isPresent()
                ? Optional.of(machine.cgroups().get().create(pod.id(), lifecycle.getCpuLimit()))
                : Optional.empty();
        try {
            this.process =
                    kept.isPresent() ? kept.get() : launcher.start(launch, started -> limited = confine(started));
            kept.ifPresent(running -> limited = confine(running));
        } catch (IOException e) {
            group.ifPresent(Cgroups::remove);
            throw e;
        }
        if (kept.isEmpty()) {
            RuntimeDirectory.recordProcess(launch.folder(), process.pid());
        }
        this.listeners = new PortListeners(process.pid());
        loop.helpers().execute(() -> findTree(pod, machine.writers()));
    }

    @Override
    public Process process() {
        return process;
    }

    @Override
    public CompletableFuture<?> started() {
        return CompletableFuture.allOf();
    }

    @Override
    public OptionalLong pid() {
        return OptionalLong.of(process.pid());
    }

    @Override
    public Process enter(List<String> command, SecretValues variables, @Nullable Interaction input) throws IOException {
        return launcher.enter(process, launch.running(command, variables).taking(input), this::confine);
    }

    @Override
    public void kill(Process entered) {
        launcher.kill(entered);
    }

    @Override
    public void kill() {
        noteMembers();
        launcher.kill(process);
    }

    @Override
    public boolean signal(String name) {
        noteMembers();
        Optional<ProcessHandle> main = launcher.mainOf(process);
        if (name.equals("TERM")) {
            return main.map(ProcessHandle::destroy).orElse(false);
        }
        main.ifPresent(found -> Programs.signal(name, Long.toString(found.pid())));
        return main.isPresent();
    }

    @Override
    public String address() {
        return "127.0.0.1";
    }

    @Override
    public <T> T inNetwork(LinuxNamespaces.Work<T> work) throws IOException {
        return work.run();
    }

    @Override
    public PortListeners.Owner ownerOf(int port) {
        return listeners.ownerOf(port);
    }

    /** A system without Linux's tables has no sandbox either, so its pods can reach all that the agent can. */
    @Override
    public boolean isOnlyListener(int port) {
        return !ProcessTable.isAvailable() || listeners.ownsAll(port);
    }

    /** A killed process may take long to end, and a full /tmp to remove. A group goes only once it is empty. */
    @Override
    public void awaitTheRest() throws InterruptedException {
        launcher.kill(process);
        Optional<ProcessTree> rest = tree.join();
        if (rest.isPresent()) {
            rest.get().killAndAwait();
        }
        try {
            PrivateFiles.deleteTree(launcher.temporaryFilesIn(launch.folder()));
        } catch (IOException | UncheckedIOException e) {
            LoggerFactory.getLogger(HostInstance.class)
                    .debug("A pod's /tmp is left to the removal of its folder: {}", e.getMessage());
        }
        for (int tries = 0; group.isPresent() && !Cgroups.remove(group.get()) && tries < GROUP_REMOVAL_TRIES; tries++) {
            Thread.sleep(GROUP_REMOVAL_PAUSE.toMillis());
        }
    }

    @Override
    public Optional<Fault> fault() {
        return Optional.empty();
    }

    @Override
    public List<String> limitsNotEnforced() {
        List<String> limits = new ArrayList<>();
        if (lifecycle.getCpuLimit() > 0 && !limited) {
            limits.add("cpu");
        }
        if (lifecycle.getMemoryLimit() > 0 && !ProcessTable.isAvailable()) {
            limits.add("memory");
        }
        return limits;
    }

    private void noteMembers() {
        tree.getNow(Optional.empty()).ifPresent(ProcessTree::noteMembers);
    }

    @com.google.errorprone.annotations.CanIgnoreReturnValue
    private boolean confine(Process started) {
        return group.map(path -> Cgroups.join(path, started)).orElse(false);
    }

    private void findTree(PodFacts pod, VolumeWriters writers) {
        List<String> volumes = Volumes.namesIn(pod.spec());
        try {
            if (!volumes.isEmpty()) {
                Optional<VolumeWriters.Writer> writer = launcher.treeRootOf(process, launch.folder())
                        .map(root -> new VolumeWriters.Writer(pod.id(), volumes, root, launcher.isolates()));
                writer.ifPresent(found -> writers.add(launch.folder(), found));
                tree.complete(writer.map(VolumeWriters.Writer::tree));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            tree.complete(Optional.empty());
        }
    }
}
