package dev.stark.agent.pod;

import dev.stark.domain.pod.PodLife;
import dev.stark.events.crypto.DeliveryOpener;
import dev.stark.protocol.LogEntry;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.payload.PodDelivery;
import java.time.Duration;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pods of this node, as the link sees them. */
public final class Pods implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Pods.class);

    /** Shorter than a pod's own grace, since somebody is waiting at a terminal. */
    private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(10);

    private final Machine machine;
    private final DeliveryOpener opener;
    private final Loop loop = new Loop();
    private final Map<UUID, PodRunner> runners = new ConcurrentHashMap<>();

    public Pods(Machine machine, DeliveryOpener opener) {
        this.machine = machine;
        this.opener = opener;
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

    public void keepOnly(Set<UUID> podIds) throws InterruptedException {
        Set<String> kept = podIds.stream().map(UUID::toString).collect(Collectors.toSet());
        forgetIf(id -> !kept.contains(id));
    }

    public void forget(UUID podId) throws InterruptedException {
        forgetIf(podId.toString()::equals);
    }

    public List<LogEntry> logs(UUID podId, int tail) {
        return Optional.ofNullable(runners.get(podId))
                .map(runner -> runner.logs().tail(tail))
                .orElse(List.of());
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

    @SuppressWarnings("FutureReturnValueIgnored") // Leaving cannot fail.
    private void forgetIf(Predicate<String> podId) throws InterruptedException {
        loop.await(() -> {
            runners.forEach((id, runner) -> {
                if (podId.test(id.toString())) {
                    machine.reports().remove(id);
                    runner.leave(Duration.ofSeconds(PodLife.GRACE_SECONDS)).thenRun(() -> runners.remove(id));
                }
            });
            machine.notes().deleteIf(podId);
        });
    }
}
