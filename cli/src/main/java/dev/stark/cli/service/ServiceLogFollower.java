package dev.stark.cli.service;

import dev.stark.cli.pod.LogFollower;
import dev.stark.cli.pod.PodFormatting;
import dev.stark.cli.shell.ExitCode;
import dev.stark.cli.shell.Terminal;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodView;
import dev.stark.protocol.ServiceView;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Follows the output of a service's pods, with a thread for each. */
final class ServiceLogFollower {
    /** Each is a stream, of which a server allows a caller 24. */
    private static final int MAX_PODS = 20;

    private static final Duration POLL = Duration.ofMillis(500);

    private final StarkClient stark;
    private final ServiceView service;
    private final @Nullable String container;
    private final Terminal terminal;
    private final BiConsumer<UUID, LogEntry> print;
    private final List<Thread> followers = new ArrayList<>();
    private final Set<UUID> seen = new HashSet<>();
    private final AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    private boolean warned;

    ServiceLogFollower(
            StarkClient stark,
            ServiceView service,
            @Nullable String container,
            Terminal terminal,
            BiConsumer<UUID, LogEntry> print) {
        this.stark = stark;
        this.service = service;
        this.container = container;
        this.terminal = terminal;
        this.print = print;
    }

    /** A pod of an earlier template may lack a container that the service has now. */
    static boolean has(PodView pod, @Nullable String container) {
        return container == null
                || pod.containers().stream()
                        .anyMatch(candidate -> candidate.name().equals(container));
    }

    /**
     * Returns when the service is deleted and its pods have ended.
     *
     * @param tail for the pods that it has now; later ones are printed from their start
     */
    void follow(@Nullable Integer tail) throws InterruptedException {
        List<PodView> first = stark.services().pods(service);
        first.stream().filter(pod -> pod.stoppedAt() != null).forEach(pod -> seen.add(pod.id()));
        takeIn(first, tail);
        boolean exists = true;
        while (exists || followers.stream().anyMatch(Thread::isAlive)) {
            Thread.sleep(POLL.toMillis());
            RuntimeException failed = failure.get();
            if (failed != null) {
                throw failed;
            }
            exists = exists && lookForNewPods();
        }
    }

    /** False once the service is gone. */
    private boolean lookForNewPods() {
        try {
            takeIn(stark.services().pods(service), null);
            return stark.services()
                    .get(service.namespace(), service.name())
                    .id()
                    .equals(service.id());
        } catch (StarkException e) {
            if (e.status() != 404 && ExitCode.of(e) != ExitCode.UNAVAILABLE) {
                throw e;
            }
            return e.status() != 404;
        }
    }

    private void takeIn(List<PodView> pods, @Nullable Integer tail) {
        followers.removeIf(follower -> !follower.isAlive());
        seen.retainAll(pods.stream().map(PodView::id).collect(Collectors.toSet()));
        for (PodView pod : pods) {
            if (seen.contains(pod.id()) || !has(pod, container)) {
                continue;
            }
            if (followers.size() < MAX_PODS) {
                seen.add(pod.id());
                Thread follower = new Thread(() -> follow(pod.id(), tail), "stark-logs");
                follower.setDaemon(true);
                follower.start();
                followers.add(follower);
            } else if (!warned) {
                warned = true;
                terminal.warn(
                        "only " + MAX_PODS + " pods are followed at once; for another, use: stark pod logs -f POD");
            }
        }
    }

    private void follow(UUID pod, @Nullable Integer tail) {
        try {
            new LogFollower(
                            stark.pods(),
                            container,
                            entry -> print.accept(pod, entry),
                            why -> terminal.note("pod " + PodFormatting.shortId(pod) + ": " + why))
                    .follow(pod, tail);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (RuntimeException e) {
            // A pod that was deleted has nothing more to say.
            if (!(e instanceof StarkException refused && refused.status() == 404)) {
                failure.set(e);
            }
        }
    }
}
