package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.RuntimeDirectory;
import dev.stark.agent.stream.ProcessStream;
import dev.stark.crypto.DeliveryOpener;
import dev.stark.domain.decision.Rejections;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.pod.Interaction;
import dev.stark.schemas.pod.PodSpec;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pods of this node, as the link sees them. Any thread may call. */
public final class Pods implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Pods.class);

    /** At a shutdown, how long a process that was killed may take to end. The next agent waits for the rest. */
    private static final Duration DYING = Duration.ofSeconds(5);

    private static final Duration NETWORK_CHECK = Duration.ofSeconds(5);

    /** Something quick to do while no pod starts or stops. */
    public interface Step<T> {
        T run() throws IOException;
    }

    private final NodeResources machine;
    private final DeliveryOpener opener;
    private final VolumeFence fence;
    private final Handover handover;
    private final EventLoop loop = new EventLoop();
    private final AtomicBoolean closed = new AtomicBoolean();
    private final Map<UUID, PodRunner> runners = new ConcurrentHashMap<>();

    public Pods(NodeResources machine, DeliveryOpener opener) {
        this.machine = machine;
        this.opener = opener;
        this.handover = new Handover(machine.runtimeDirectory());
        this.fence = new VolumeFence(machine, this::attempts);
        loop.soon(new MemoryWatch(loop, this::attempts)::run);
        if (!machine.launcher().capsTemporaryFiles()) {
            loop.soon(new TmpWatch(loop, this::attempts, machine.tmpMegabytes())::run);
        }
        machine.images().ifPresent(images -> {
            collectImagesLater(images);
            loop.soon(this::watchNetworks);
        });
    }

    /**
     * Call first. Carries on with the pods that an earlier agent kept, which needs no server, and ends all else that it left.
     *
     * @param toStop no process is to be started, as {@link #close} comes next
     */
    public void takeOver(boolean toStop) throws IOException, InterruptedException {
        loop.call(() -> {
            if (toStop) {
                fence.close();
            }
            handover.schemas().forEach(opener::learn);
            machine.volumes().setRecords(handover.volumes());
            List<PodDelivery> kept = new ArrayList<>(handover.deliveries());
            kept.removeIf(delivery -> !takeOver(delivery));
            Set<Path> folders =
                    runners.values().stream().flatMap(PodRunner::folders).collect(Collectors.toSet());
            folders.forEach(machine.writers()::takenOver);
            Optional<ImageRuntime> images = machine.images();
            RuntimeDirectory.endAllIn(
                    machine.runtimeDirectory(),
                    folder -> !folders.contains(folder)
                            && images.filter(runtime -> runtime.uses(folder)).isEmpty());
            if (images.isPresent()) {
                images.get().removeAllButThoseIn(folders);
            }
            machine.writers().endLeftovers(loop, this::retryObstructed);
            kept.forEach(delivery -> runnerOf(delivery).apply(delivery, opener));
            if (!kept.isEmpty()) {
                LOG.info("Took over {} pods from the last agent", kept.size());
            }
            return true;
        });
    }

    /** What becomes of the pods while no server answers. */
    public String outlookWithoutAServer() {
        return runners.isEmpty() ? "No pod can start until a server answers" : "Pods keep running";
    }

    /** A forged, misaddressed or older delivery is logged and has no effect. */
    public void deliver(byte[] record) throws InterruptedException {
        loop.await(() -> {
            try {
                PodDelivery delivery = opener.accept(record);
                runnerOf(delivery).apply(delivery, opener);
            } catch (UnreadableRecordException e) {
                LOG.warn("Refused a delivery: {}", e.getMessage());
            }
        });
    }

    public void learn(byte[] signedSchema) {
        opener.learn(signedSchema);
        handover.saveSchema(signedSchema);
    }

    public void setVolumes(List<ToNode.VolumeList.Entry> volumes) throws InterruptedException {
        loop.await(() -> {
            machine.volumes().setRecords(volumes);
            handover.saveVolumes(volumes);
            runners.values().forEach(PodRunner::stopIfAVolumeWasTaken);
            retryObstructed();
        });
    }

    /** @param podIds those that mount a volume and are meant to run */
    public void setVolumePods(Set<UUID> podIds) {
        loop.soon(() -> {
            fence.setMeantToRun(podIds);
            retryObstructed();
        });
    }

    public void addBundle(byte[] bundle) {
        loop.soon(() -> {
            machine.packs().store(bundle);
            runners.values().stream()
                    .filter(runner -> runner.spec()
                            .map(PodSpec::getPack)
                            .filter(machine.packs()::has)
                            .isPresent())
                    .forEach(PodRunner::retryIfObstructed);
        });
    }

    public void keepOnly(Set<UUID> podIds) throws InterruptedException {
        Set<String> kept = podIds.stream().map(UUID::toString).collect(Collectors.toSet());
        forgetIf(id -> !kept.contains(id));
    }

    public void forget(UUID podId) throws InterruptedException {
        forgetIf(podId.toString()::equals);
    }

    /** Of a pod whose delivery is still on its way, it is empty. Here and below, a null container is the first. */
    public LogBuffer output(UUID podId, @Nullable String container, boolean previous)
            throws IOException, InterruptedException {
        Optional<LogBuffer> found = loop.call(() ->
                runner(podId).flatMap(runner -> runner.output(container)).flatMap(output -> output.get(previous)));
        if (found.isEmpty() && previous) {
            throw new TaskException(404, "pod " + podId + " has had no earlier process since its agent started");
        }
        return found.orElseGet(() -> {
            LogBuffer empty = new LogBuffer();
            empty.seal(null);
            return empty;
        });
    }

    /** A further command in a pod. Closing it kills what is left of it. */
    public record Entered(Process process, Instance instance) implements AutoCloseable {
        @Override
        public void close() {
            instance.kill(process);
        }
    }

    /** The input and output of the first container of a pod that takes input. */
    public ProcessStream attach(UUID podId) throws IOException, InterruptedException {
        return loop.call(() ->
                        runner(podId).flatMap(runner -> runner.output(null)).flatMap(PodOutput::stream))
                .orElseThrow(
                        () -> new TaskException(409, "pod " + podId + " has had no process since its agent started"));
    }

    /** Starts a command in a running container. */
    public Entered enter(UUID podId, @Nullable String container, List<String> command)
            throws IOException, InterruptedException {
        return enter(podId, container, command, null);
    }

    /** @param input null for none. Otherwise its process is an {@code InteractiveProcess} */
    public Entered enter(UUID podId, @Nullable String container, List<String> command, @Nullable Interaction input)
            throws IOException, InterruptedException {
        return loop.call(() -> {
            try {
                PodProcess attempt = runner(podId)
                        .flatMap(runner -> runner.attempt(container))
                        .orElseThrow(() -> new IOException(
                                (container == null ? "" : "container " + Rejections.quote(container) + " of ") + "pod "
                                        + podId + " is not running"));
                return new Entered(attempt.enter(command, input), attempt.instance());
            } catch (IOException e) {
                throw new TaskException(409, PrivateFiles.reason(e));
            }
        });
    }

    /** Connects to a port that the pod itself listens on. It blocks. */
    public Socket connect(UUID podId, int port) throws IOException, InterruptedException {
        Instance instance = loop.call(() -> runner(podId)
                        .flatMap(runner -> runner.attempts().findFirst())
                        .map(PodProcess::instance))
                .orElseThrow(() -> new TaskException(409, "pod " + podId + " is not running"));
        String refusal = "pod " + podId + " does not listen on port " + port;
        if (!instance.isOnlyListener(port)) {
            throw new TaskException(409, refusal);
        }
        Socket socket;
        try {
            socket = instance.inNetwork(() -> new Socket(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port));
        } catch (ConnectException e) {
            throw new TaskException(409, refusal);
        }
        // The port may have passed to another process meanwhile.
        if (!instance.isOnlyListener(port)) {
            socket.close();
            throw new TaskException(409, refusal);
        }
        return socket;
    }

    /** The process at the top of each running container, by pod. */
    public Map<UUID, List<Long>> rootProcesses() throws IOException, InterruptedException {
        return loop.call(() -> {
            Map<UUID, List<Long>> roots = new HashMap<>();
            attempts()
                    .forEach(attempt -> attempt.instance()
                            .pid()
                            .ifPresent(
                                    pid -> roots.computeIfAbsent(attempt.pod().id(), id -> new ArrayList<>())
                                            .add(pid)));
            return roots;
        });
    }

    /** @throws TaskException if a process has the volume mounted */
    public <T> T whileUnmounted(String volume, Step<T> step) throws IOException, InterruptedException {
        return loop.call(() -> {
            if (fence.isMounted(volume)) {
                throw new TaskException(
                        409,
                        "volume " + Rejections.quote(volume)
                                + " is mounted; stop its pods, and wait until they have stopped");
            }
            return step.run();
        });
    }

    /** Unless the runtime directory is kept, stops every process, each within its grace period. The pods stay the node's, and run again when the agent does. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        CompletableFuture<CompletableFuture<Void>> allGone = new CompletableFuture<>();
        loop.soon(() -> {
            try {
                allGone.complete(leaveAll());
            } finally {
                allGone.complete(CompletableFuture.allOf());
            }
        });
        allGone.thenCompose(Function.identity()).join();
        loop.close();
    }

    private CompletableFuture<Void> leaveAll() {
        boolean kept = RuntimeDirectory.isKept(machine.runtimeDirectory());
        fence.close();
        Optional<Duration> longest = attempts().map(PodProcess::grace).max(Comparator.naturalOrder());
        longest.ifPresent(grace -> {
            if (kept) {
                LOG.info("The pods keep running, for the next agent; 'stark node agent stop' stops them");
            } else {
                LOG.info("Stopping the pods, which may take up to {} s", grace.toSeconds());
            }
        });
        return CompletableFuture.allOf(runners.values().stream()
                        .map(kept ? PodRunner::handOver : PodRunner::leave)
                        .toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(
                        null, longest.orElse(Duration.ZERO).plus(DYING).toSeconds(), TimeUnit.SECONDS);
    }

    private void watchNetworks() {
        loop.after(NETWORK_CHECK, this::watchNetworks);
        runners.values().forEach(PodRunner::stopIfItsNetworkFailed);
    }

    private void collectImagesLater(ImageRuntime images) {
        loop.after(
                ImageRuntime.COLLECTION_INTERVAL,
                () -> loop.helpers().execute(() -> {
                    images.collectImages();
                    collectImagesLater(images);
                }));
    }

    private boolean takeOver(PodDelivery delivery) {
        try {
            runnerOf(delivery).takeOver(opener);
            return true;
        } catch (IOException | UnreadableRecordException e) {
            LOG.warn("Pod {} cannot be taken over, and will be started again: {}", delivery.getPodId(), e.getMessage());
            runners.remove(delivery.getPodId());
            handover.forget(delivery.getPodId());
            return false;
        }
    }

    private PodRunner runnerOf(PodDelivery delivery) {
        return runners.computeIfAbsent(
                delivery.getPodId(),
                id -> new PodRunner(id, delivery.getNamespace(), machine, loop, fence, this::retryObstructed));
    }

    private void retryObstructed() {
        runners.values().forEach(PodRunner::retryIfObstructed);
    }

    private Optional<PodRunner> runner(UUID podId) {
        return Optional.ofNullable(runners.get(podId));
    }

    private Stream<PodProcess> attempts() {
        return runners.values().stream().flatMap(PodRunner::attempts);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Leaving cannot fail.
    private void forgetIf(Predicate<String> podId) throws InterruptedException {
        loop.await(() -> {
            List<CompletableFuture<?>> leaving = new ArrayList<>();
            runners.forEach((id, runner) -> {
                if (podId.test(id.toString())) {
                    machine.reports().remove(id);
                    leaving.add(runner.leave().thenRun(() -> runners.remove(id)));
                }
            });
            List<Path> scratch = machine.notes().deleteIf(podId).stream()
                    .map(machine.scratch()::resolve)
                    .toList();
            CompletableFuture.allOf(leaving.toArray(CompletableFuture<?>[]::new))
                    .thenRun(() -> {
                        loop.helpers().execute(() -> scratch.forEach(PrivateFiles::deleteTreeOrWarn));
                        dropUnusedBundles();
                    });
        });
    }

    private void dropUnusedBundles() {
        try {
            machine.packs()
                    .keepOnly(runners.values().stream()
                            .flatMap(runner -> runner.spec().map(PodSpec::getPack).map(PackRef::getSha256).stream())
                            .collect(Collectors.toSet()));
        } catch (IOException e) {
            LOG.warn("Could not remove old packs: {}", PrivateFiles.reason(e));
        }
    }
}
