package dev.stark.agent.network;

import dev.stark.schemas.external.ExternalTarget;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The addresses of external services' hosts, looked up off the loop. When a lookup fails, the last answer stays. */
public final class HostResolver {
    private static final Duration FRESH = Duration.ofSeconds(5);
    private static final Duration FIRST_PATIENCE = Duration.ofSeconds(2);
    private static final Duration UNUSED = Duration.ofMinutes(10);

    private final Map<String, Lookup> lookups = new HashMap<>();
    private final ExecutorService threads = Executors.newFixedThreadPool(4, task -> {
        Thread thread = new Thread(task, "stark-resolver");
        thread.setDaemon(true);
        return thread;
    });

    /** What is known now. Asking is also what keeps it fresh. */
    public List<String> addressesOf(String host) {
        return ask(host).addresses;
    }

    /** Completes once each host has been looked up, or has been waited for long enough. */
    public CompletableFuture<Void> known(List<ExternalTarget> targets) {
        return CompletableFuture.allOf(targets.stream()
                .map(ExternalTarget::getHost)
                .filter(Objects::nonNull)
                .map(host -> ask(host).first)
                .toArray(CompletableFuture<?>[]::new));
    }

    private synchronized Lookup ask(String host) {
        Instant now = Instant.now();
        Lookup lookup = lookups.computeIfAbsent(host, any -> new Lookup());
        if (lookup.running.isDone() && now.isAfter(lookup.began.plus(FRESH))) {
            lookup.began = now;
            lookup.running = threads.submit(() -> lookup.run(host));
            lookups.values().removeIf(other -> now.isAfter(other.began.plus(UNUSED)));
        }
        return lookup;
    }

    private static final class Lookup {
        final CompletableFuture<Boolean> first = new CompletableFuture<Boolean>()
                .completeOnTimeout(false, FIRST_PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
        volatile List<String> addresses = List.of();
        Future<?> running = CompletableFuture.allOf();
        Instant began = Instant.EPOCH;

        void run(String host) {
            try {
                addresses = Stream.of(InetAddress.getAllByName(host))
                        .map(address -> address.getHostAddress().replaceFirst("%.*", ""))
                        .toList();
            } catch (UnknownHostException e) {
                if (!first.isDone() || !addresses.isEmpty()) {
                    LoggerFactory.getLogger(HostResolver.class)
                            .warn("The external service at {} does not resolve on this node", host);
                }
            }
            first.complete(true);
        }
    }
}
