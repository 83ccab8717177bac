package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.Rejections;
import dev.stark.domain.pod.PodLife;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.crypto.DeliveryOpener;
import dev.stark.protocol.link.TaskException;
import dev.stark.protocol.link.ToNode;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.pack.PackRef;
import dev.stark.schemas.payload.PodDelivery;
import dev.stark.schemas.pod.PodSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pods of this node, as the link sees them. Any thread may call. */
public final class Pods implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Pods.class);

    /** Shorter than a pod's own grace, since somebody is waiting at a terminal. */
    private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(10);

    /** Something quick to do while no pod starts or stops. */
    public interface Step<T> {
        T run() throws IOException;
    }

    private final Machine machine;
    private final DeliveryOpener opener;
    private final Loop loop = new Loop();
    private final Map<UUID, PodRunner> runners = new ConcurrentHashMap<>();

    public Pods(Machine machine, DeliveryOpener opener) {
        this.machine = machine;
        this.opener = opener;
        loop.soon(new MemoryWatch(loop, this::attempts)::run);
    }

    /** A forged, misaddressed or older delivery is logged and has no effect. */
    public void deliver(byte[] record) throws InterruptedException {
        loop.await(() -> {
            try {
                PodDelivery delivery = opener.accept(record);
                runners.computeIfAbsent(
                                delivery.getPodId(), id -> new PodRunner(id, delivery.getNamespace(), machine, loop))
                        .apply(delivery, opener);
            } catch (UnreadableRecordException e) {
                LOG.warn("Refused a delivery: {}", e.getMessage());
            }
        });
    }

    public void learn(byte[] signedSchema) {
        opener.learn(signedSchema);
    }

    public void setVolumes(List<ToNode.VolumeList.Entry> volumes) {
        machine.volumes().setRecords(volumes);
        loop.soon(() -> runners.values().forEach(PodRunner::retryIfObstructed));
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

    /** Of a pod whose delivery is still on its way, it is empty. */
    public LogBuffer output(UUID podId, boolean previous) throws IOException, InterruptedException {
        Optional<LogBuffer> found =
                loop.call(() -> runner(podId).flatMap(runner -> runner.output().get(previous)));
        if (found.isEmpty() && previous) {
            throw new TaskException(404, "pod " + podId + " has had no earlier process since its agent started");
        }
        return found.orElseGet(() -> {
            LogBuffer empty = new LogBuffer();
            empty.seal(null);
            return empty;
        });
    }

    /** Starts a command in a running pod. The caller ends it with {@link #kill}. */
    public Process enter(UUID podId, List<String> command) throws IOException, InterruptedException {
        return loop.call(() -> {
            try {
                return runner(podId)
                        .flatMap(PodRunner::attempt)
                        .orElseThrow(() -> new IOException("pod " + podId + " is not running"))
                        .enter(command);
            } catch (IOException e) {
                throw new TaskException(409, PrivateFiles.reason(e));
            }
        });
    }

    public void kill(Process entered) {
        machine.launcher().kill(entered);
    }

    /** The process id at the top of each running pod. */
    public Map<UUID, Long> rootProcesses() throws IOException, InterruptedException {
        return loop.call(() -> {
            Map<UUID, Long> roots = new HashMap<>();
            runners.forEach((id, runner) -> runner.attempt().ifPresent(attempt -> roots.put(id, attempt.pid())));
            return roots;
        });
    }

    /** @throws TaskException if a process has the volume mounted */
    public <T> T whileUnmounted(String volume, Step<T> step) throws IOException, InterruptedException {
        return loop.call(() -> {
            if (attempts().anyMatch(attempt -> Volumes.isMounted(volume, attempt.spec()))) {
                throw new TaskException(
                        409,
                        "volume " + Rejections.quote(volume)
                                + " is mounted; stop its pods, and wait until they have stopped");
            }
            return step.run();
        });
    }

    /** Stops every process. The pods stay the node's, and run again when the agent does. */
    @Override
    public void close() {
        CompletableFuture<CompletableFuture<Void>> allGone = new CompletableFuture<>();
        loop.soon(() -> allGone.complete(CompletableFuture.allOf(runners.values().stream()
                .map(runner -> runner.leave(SHUTDOWN_GRACE))
                .toArray(CompletableFuture<?>[]::new))));
        allGone.thenCompose(Function.identity())
                .completeOnTimeout(null, SHUTDOWN_GRACE.toSeconds() + 5, TimeUnit.SECONDS)
                .join();
        loop.close();
    }

    private Optional<PodRunner> runner(UUID podId) {
        return Optional.ofNullable(runners.get(podId));
    }

    private Stream<Attempt> attempts() {
        return runners.values().stream().flatMap(runner -> runner.attempt().stream());
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Leaving cannot fail.
    private void forgetIf(Predicate<String> podId) throws InterruptedException {
        loop.await(() -> {
            List<CompletableFuture<?>> leaving = new ArrayList<>();
            runners.forEach((id, runner) -> {
                if (podId.test(id.toString())) {
                    machine.reports().remove(id);
                    leaving.add(runner.leave(Duration.ofSeconds(PodLife.GRACE_SECONDS))
                            .thenRun(() -> runners.remove(id)));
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
